package weir.lab;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import weir.policy.Direction;

/**
 * Real TCP and UDP between the customers and the wan host. One thread paces all the UDP flows in
 * steps of a millisecond, so hundreds of them leave the cores to the daemon.
 */
public final class Traffic implements AutoCloseable {
  private static final long STEP_NANOS = 1_000_000;

  /** Each flow has a source port of its own, below the range that the kernel hands out. */
  private static final int FIRST_PORT = 10_000;

  private static final int PORTS = 20_000;

  private final Network network;
  private final List<UdpFlow> udpFlows = new CopyOnWriteArrayList<>();
  private final List<TcpFlow> tcpFlows = new CopyOnWriteArrayList<>();
  private final Future<Boolean> pacer;
  private volatile boolean isOpen = true;
  private int flows;

  public Traffic(Network network) {
    this.network = network;
    pacer = network.lan().submit(this::pace);
  }

  /**
   * Starts a UDP flow from or to a customer.
   *
   * @param rateBps in frame bytes, as the shaper counts
   * @param frameBytes from 58 to 1514
   */
  public UdpFlow udp(Direction direction, InetAddress customer, long rateBps, int frameBytes) {
    InetSocketAddress source = nextSource(direction, customer);
    InetAddress target = target(direction, customer);
    UdpFlow flow =
        network.sender(direction).call(() -> new UdpFlow(source, target, rateBps, frameBytes));
    udpFlows.removeIf(UdpFlow::isStopped);
    udpFlows.add(flow);
    return flow;
  }

  /** Starts an upload or a download that takes all it can get. */
  public TcpFlow tcp(Direction direction, InetAddress customer) {
    TcpFlow flow =
        new TcpFlow(
            network.sender(direction),
            nextSource(direction, customer),
            network.receiver(direction),
            target(direction, customer));
    tcpFlows.add(flow);
    return flow;
  }

  /** Stops every flow. New ones may follow. */
  public void stopAll() {
    udpFlows.forEach(Flow::stop);
    tcpFlows.forEach(Flow::stop);
    tcpFlows.clear();
  }

  @Override
  public void close() {
    isOpen = false;
    stopAll();
    Wait.result(pacer);
  }

  private InetSocketAddress nextSource(Direction direction, InetAddress customer) {
    InetAddress address = direction == Direction.UP ? customer : Network.WAN_HOST;
    return new InetSocketAddress(address, FIRST_PORT + flows++ % PORTS);
  }

  private static InetAddress target(Direction direction, InetAddress customer) {
    return direction == Direction.UP ? Network.WAN_HOST : customer;
  }

  private boolean pace() {
    while (isOpen) {
      long nowNanos = System.nanoTime();
      udpFlows.forEach(flow -> flow.sendDue(nowNanos));
      LockSupport.parkNanos(STEP_NANOS);
    }
    return true;
  }
}
