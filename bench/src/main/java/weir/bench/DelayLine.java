package weir.bench;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.linux.Descriptor;
import weir.linux.Devices;
import weir.linux.FrameBuffer;
import weir.linux.PacketSockets;
import weir.linux.SendBatch;
import weir.linux.Tap;

/**
 * Holds back all that the lan host sends to the wan host, for kernels that lack netem. A download
 * then has that round trip, while its data reaches the shaper untouched.
 */
final class DelayLine implements AutoCloseable {
  private static final String DEVICE = "delay0";
  private static final int OFFLOAD_HEADER_BYTES = 10;
  private static final int MOST_BYTES = 1 << 17;
  private static final int MOST_FRAMES_AT_ONCE = 256;
  private static final long POLL_NANOS = 200_000;

  private record HeldFrame(long dueNanos, ByteBuffer bytes) {}

  private final Tap tap;
  private final Descriptor socket;
  private final byte[] wanMac;
  private final Future<Boolean> carrier;
  private volatile boolean isOpen = true;

  DelayLine(Network network, Duration delay) {
    Namespace lan = network.lan();
    String brief = network.wan().run("ip", "-brief", "link", "show", Network.HOST_PORT);
    wanMac = HexFormat.ofDelimiter(":").parseHex(brief.split("\\s+", -1)[2]);
    tap = lan.call(() -> Tap.open(DEVICE));
    socket = lan.call(DelayLine::openSender);
    lan.sysctl("net.ipv4.conf.all.rp_filter", "0");
    lan.sysctl("net.ipv4.conf." + Network.HOST_PORT + ".rp_filter", "0");
    lan.run("ip", "link", "set", DEVICE, "arp", "off", "txqueuelen", "10000", "up");
    lan.run("ip", "route", "add", Network.WAN_HOST.getHostAddress(), "dev", DEVICE);
    carrier = lan.submit(() -> carry(delay.toNanos()));
  }

  private static Descriptor openSender() {
    try (Devices devices = new Devices()) {
      return PacketSockets.sender(devices.find(Network.HOST_PORT).orElseThrow());
    }
  }

  private boolean carry(long delayNanos) {
    Deque<HeldFrame> held = new ArrayDeque<>();
    var buffer = new FrameBuffer(MOST_BYTES);
    var batch = new SendBatch(MOST_FRAMES_AT_ONCE, MOST_BYTES);
    while (isOpen) {
      for (int length; (length = tap.read(buffer, 0, MOST_BYTES)) > 0; ) {
        byte[] bytes = new byte[length];
        buffer.bytes().put(OFFLOAD_HEADER_BYTES, wanMac).get(0, bytes);
        held.add(new HeldFrame(System.nanoTime() + delayNanos, ByteBuffer.wrap(bytes)));
      }
      batch.clear();
      long nowNanos = System.nanoTime();
      while (!held.isEmpty()
          && nowNanos - held.peek().dueNanos() >= 0
          && batch.hasRoom(held.peek().bytes().capacity())) {
        byte[] bytes = held.remove().bytes().array();
        batch.bytes().put(batch.add(bytes.length), bytes);
      }
      if (batch.size() > 0) {
        batch.sendOn(socket, 0);
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
    return true;
  }

  @Override
  public void close() {
    isOpen = false;
    try (tap;
        socket) {
      Wait.result(carrier);
    }
  }
}
