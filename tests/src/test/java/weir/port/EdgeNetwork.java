package weir.port;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.linux.TunCable;

/**
 * A router that masquerades two LANs, over IPv4 and IPv6, and forwards its port 8080 to the staff
 * host's port 80. Hosts end in 1 and the router in 254. Any cable may be a pair of TUN devices.
 *
 * <pre>
 * staff  10.1.0.1 fd01::1 ---- lan0 \
 *                                    router  wan0 ---- 10.2.0.1 fd02::1  server
 * guest  10.3.0.1 fd03::1 ---- lan1 /
 * </pre>
 */
final class EdgeNetwork {
  static final int TRANSFER_BYTES = 300_000;
  private static final int PATIENCE_MILLIS = 10_000;

  final Namespace staff;
  final Namespace guest;
  final Namespace router;
  final Namespace server;

  private final Network network;
  private final Cable cable;
  private final Map<String, TunCable> tunCables = new HashMap<>();

  enum Cable {
    VETH,
    TUN
  }

  enum Family {
    IPV4("10.%d.0.%d"),
    IPV6("fd0%d::%d");

    private final String format;

    Family(String format) {
      this.format = format;
    }

    String staff() {
      return format.formatted(1, 1);
    }

    String server() {
      return format.formatted(2, 1);
    }

    String guest() {
      return format.formatted(3, 1);
    }

    String routerOnWan() {
      return format.formatted(2, 254);
    }
  }

  /** Takes a network from {@link Network#wired}, and wires it anew. */
  EdgeNetwork(Network network, Cable cable) {
    this.network = network;
    this.cable = cable;
    staff = network.lan();
    router = network.middle();
    server = network.wan();
    guest = network.own(new Namespace());
    for (Namespace host : new Namespace[] {staff, guest, router, server}) {
      host.sysctl("net.ipv6.conf.default.disable_ipv6", "0");
      host.sysctl("net.ipv6.conf.default.accept_dad", "0");
      host.sysctl("net.ipv6.conf.default.router_solicitations", "0");
    }
    router.sysctl("net.ipv4.ip_forward", "1");
    router.sysctl("net.ipv6.conf.all.forwarding", "1");
    batch(router, "link del lan0", "link del wan0");
    Stream.of("lan0", "lan1", "wan0").forEach(this::plug);
    router.run(
        "nft",
        """
        add table inet t
        add chain inet t out { type nat hook postrouting priority srcnat; }
        add rule inet t out oifname wan0 masquerade random
        add chain inet t in { type nat hook prerouting priority dstnat; }
        add rule inet t in iifname wan0 tcp dport 8080 dnat ip to 10.1.0.1:80
        add rule inet t in iifname wan0 tcp dport 8080 dnat ip6 to [fd01::1]:80
        add chain inet t marks { type filter hook prerouting priority raw; }
        add rule inet t marks meta mark != 0 drop
        """);
  }

  /** Deletes one of the router's interfaces, and with it the host's at the other end. */
  void unplug(String port) {
    if (cable == Cable.VETH) {
      batch(router, "link del " + port);
    } else {
      tunCables.get(port).close();
    }
  }

  void plug(String port) {
    Namespace host = hostOn(port);
    int net = host == staff ? 1 : host == server ? 2 : 3;
    if (cable == Cable.VETH) {
      router.wiring().addVeth(port, "eth0", host.id());
    } else {
      tunCables.put(port, network.own(new TunCable(router, port, host, "eth0")));
    }
    configure(router, port, net, 254);
    configure(host, "eth0", net, 1);
    if (host != server) {
      batch(
          host,
          "route add default via 10.%d.0.254".formatted(net),
          "route add default via fd0%d::254".formatted(net));
    }
    for (Family family : Family.values()) {
      String gateway = family.format.formatted(net, 254);
      Wait.until(
          gateway, Duration.ofMillis(PATIENCE_MILLIS), () -> PortTestbed.pings(host, gateway));
    }
  }

  /** Routes, rules and NAT, in a form that holds no counter. */
  String routesAndRules() {
    return router.run(
        "sh",
        "-c",
        "ip route show table all | sort; ip rule; ip -6 rule; nft list ruleset; tc qdisc show dev wan0");
  }

  /** Connects, and has TCP carry the same bytes there and back. */
  static void exchange(Namespace client, String address, int port, Namespace to, int listenPort) {
    byte[] bytes = new byte[TRANSFER_BYTES];
    new Random(port).nextBytes(bytes);
    try (ServerSocket listener = to.call(() -> new ServerSocket(listenPort))) {
      listener.setSoTimeout(PATIENCE_MILLIS);
      Future<Integer> echo = to.submit(() -> echo(listener));
      byte[] answer = client.call(() -> ask(new InetSocketAddress(address, port), bytes));
      assertThat(Wait.result(echo)).isEqualTo(bytes.length);
      assertThat(answer).isEqualTo(bytes);
    } catch (IOException e) {
      throw new IllegalStateException(e);
    }
  }

  private static int echo(ServerSocket listener) throws IOException {
    try (Socket socket = listener.accept()) {
      socket.setSoTimeout(PATIENCE_MILLIS);
      byte[] bytes = socket.getInputStream().readAllBytes();
      socket.getOutputStream().write(bytes);
      return bytes.length;
    }
  }

  private static byte[] ask(InetSocketAddress target, byte[] bytes) throws IOException {
    try (var socket = new Socket()) {
      socket.connect(target, PATIENCE_MILLIS);
      socket.setSoTimeout(PATIENCE_MILLIS);
      socket.getOutputStream().write(bytes);
      socket.shutdownOutput();
      return socket.getInputStream().readAllBytes();
    }
  }

  private Namespace hostOn(String port) {
    return port.equals("lan0") ? staff : port.equals("lan1") ? guest : server;
  }

  private static void configure(Namespace host, String device, int net, int last) {
    batch(
        host,
        "address add 10.%d.0.%d/16 dev %s".formatted(net, last, device),
        "address add fd0%d::%d/64 dev %s nodad".formatted(net, last, device),
        "link set %s up".formatted(device));
  }

  private static void batch(Namespace host, String... commands) {
    host.run("sh", "-c", "echo \"$0\" | ip -batch -", String.join("\n", commands));
  }
}
