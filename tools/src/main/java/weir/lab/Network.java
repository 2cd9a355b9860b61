package weir.lab;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import weir.policy.Direction;

/**
 * Two hosts, and a third between them where the daemon runs.
 *
 * <pre>
 *      lan                   middle                   wan
 *   10.1.0.1  eth0 ------ lan0     wan0 ------ eth0  10.2.0.1
 *   100.64.0.0/10
 * </pre>
 *
 * <p>Every address in 100.64.0.0/10 is the lan host's own, so it can play any number of customers.
 * IPv6 is off, which keeps an idle wire silent. Both hosts discard UDP to port 9.
 */
public final class Network implements AutoCloseable {
  public static final InetAddress LAN_HOST = address(10, 1, 0, 1);
  public static final InetAddress WAN_HOST = address(10, 2, 0, 1);
  public static final String HOST_PORT = "eth0";
  public static final String LAN_PORT = "lan0";
  public static final String WAN_PORT = "wan0";
  public static final String BRIDGE = "br0";

  static final int DISCARD_PORT = 9;

  private static final InetAddress ANY = address(0, 0, 0, 0);
  private static final int FIRST_CUSTOMER = 100 << 24 | 64 << 16;
  private static final int CUSTOMER_PREFIX_BITS = 10;

  private final Deque<AutoCloseable> parts = new ArrayDeque<>();
  private final Namespace lan = own(new Namespace());
  private final Namespace middle = own(new Namespace());
  private final Namespace wan = own(new Namespace());

  private Network() {
    for (Namespace host : List.of(lan, middle, wan)) {
      host.sysctl("net.ipv6.conf.default.disable_ipv6", "1");
    }
    plug(lan, LAN_PORT);
    plug(wan, WAN_PORT);
    lan.wiring().addAddress("lo", customer(0), CUSTOMER_PREFIX_BITS);
  }

  /** Nothing crosses the middle unless a daemon carries it. */
  public static Network wired() {
    Network network = new Network();
    configure(network.lan, LAN_HOST, 8, WAN_HOST);
    configure(network.wan, WAN_HOST, 8, LAN_HOST);
    return network;
  }

  /** The middle's two ports are in the kernel bridge {@code br0}, which has no address. */
  public static Network bridged() {
    Network network = wired();
    network.middle.wiring().addBridge(BRIDGE, LAN_PORT, WAN_PORT);
    return network;
  }

  /** The middle routes, as 10.1.0.254 on {@code lan0} and 10.2.0.254 on {@code wan0}. */
  public static Network routed() {
    Network network = new Network();
    InetAddress lanGateway = address(10, 1, 0, 254);
    InetAddress wanGateway = address(10, 2, 0, 254);
    network.middle.wiring().addAddress(LAN_PORT, lanGateway, 16);
    network.middle.wiring().addAddress(WAN_PORT, wanGateway, 16);
    network.middle.wiring().addRoute(customer(0), CUSTOMER_PREFIX_BITS, LAN_HOST);
    network.middle.sysctl("net.ipv4.ip_forward", "1");
    configure(network.lan, LAN_HOST, 16, lanGateway);
    configure(network.wan, WAN_HOST, 16, wanGateway);
    return network;
  }

  /** The address so many above 100.64.0.0: customer 1 is 100.64.0.1. */
  public static InetAddress customer(int number) {
    return address(ByteBuffer.allocate(4).putInt(FIRST_CUSTOMER + number).array());
  }

  public Namespace lan() {
    return lan;
  }

  public Namespace middle() {
    return middle;
  }

  public Namespace wan() {
    return wan;
  }

  public Namespace sender(Direction direction) {
    return direction == Direction.UP ? lan : wan;
  }

  public Namespace receiver(Direction direction) {
    return direction == Direction.UP ? wan : lan;
  }

  /** Closes something along with the network, before all that was there earlier. */
  public <T extends AutoCloseable> T own(T part) {
    parts.push(part);
    return part;
  }

  @Override
  public void close() {
    AutoCloseable part = parts.poll();
    if (part != null) {
      try {
        part.close();
      } catch (Exception e) {
        throw new IllegalStateException(e.getMessage(), e);
      } finally {
        close();
      }
    }
  }

  private void plug(Namespace host, String port) {
    middle.wiring().addVeth(port, HOST_PORT, host.id());
    middle.wiring().setUp(port);
    host.wiring().setUp(HOST_PORT);
    // Nobody reads this socket. It only keeps the host from answering with ICMP errors.
    own(host.call(() -> DatagramChannel.open().bind(new InetSocketAddress(DISCARD_PORT))));
  }

  private static void configure(
      Namespace host, InetAddress address, int prefixBits, InetAddress gateway) {
    host.wiring().addAddress(HOST_PORT, address, prefixBits);
    host.wiring().addRoute(ANY, 0, gateway);
  }

  private static InetAddress address(int a, int b, int c, int d) {
    return address(new byte[] {(byte) a, (byte) b, (byte) c, (byte) d});
  }

  private static InetAddress address(byte[] bytes) {
    try {
      return InetAddress.getByAddress(bytes);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
