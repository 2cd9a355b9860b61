package weir.lab;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import weir.lab.Arrivals.Arrival;
import weir.linux.CaptureRing;

/** Remembers when the kernel of either host received each frame of each flow. */
public final class Capture implements AutoCloseable {
  private static final Duration DRAIN_INTERVAL = Duration.ofMillis(50);
  private static final int IPV4 = 0x0800;
  private static final int TCP = 6;
  private static final int UDP = 17;

  // Offsets in an untagged frame without IP options, which is all that a flow sends.
  private static final int ETHER_TYPE = 12;
  private static final int PROTOCOL = 23;
  private static final int SOURCE_PORT = 34;
  private static final int SENT_TIME = UdpFlow.HEADER_BYTES;
  private static final int SEQUENCE = SENT_TIME + 8;

  private final List<CaptureRing> rings;
  private final Map<Integer, Records> byPort = new HashMap<>();
  private final Future<Boolean> reader;
  private volatile boolean isOpen = true;

  public Capture(Network network) {
    rings = List.of(open(network.lan()), open(network.wan()));
    reader = network.lan().submit(this::keepDraining);
  }

  /** All that has arrived of a flow so far. */
  public synchronized Arrivals of(Flow flow) {
    drain();
    Records records = byPort.get(flow.source().getPort());
    return new Arrivals(records == null ? List.of() : records.toList());
  }

  /** Waits for so long, and returns what arrived of a flow meanwhile. */
  public Arrivals during(Duration time, Flow flow) {
    long fromNanos = Wait.epochNanos();
    Wait.sleep(time);
    return of(flow).between(fromNanos, fromNanos + time.toNanos());
  }

  @Override
  public void close() {
    isOpen = false;
    try {
      Wait.result(reader);
    } finally {
      rings.forEach(CaptureRing::close);
    }
  }

  private static CaptureRing open(Namespace host) {
    return host.call(() -> new CaptureRing(host.wiring().index(Network.HOST_PORT)));
  }

  private boolean keepDraining() {
    while (isOpen) {
      drain();
      Wait.sleep(DRAIN_INTERVAL);
    }
    return true;
  }

  private synchronized void drain() {
    rings.forEach(ring -> ring.drain(this::record));
  }

  private void record(ByteBuffer head, int lengthBytes, long epochNanos) {
    if (head.limit() < SEQUENCE + 8 || head.getShort(ETHER_TYPE) != IPV4) {
      return;
    }
    int protocol = head.get(PROTOCOL);
    if (protocol == UDP || protocol == TCP) {
      byPort
          .computeIfAbsent(Short.toUnsignedInt(head.getShort(SOURCE_PORT)), port -> new Records())
          .add(epochNanos, lengthBytes, head.getLong(SENT_TIME), head.getLong(SEQUENCE));
    }
  }

  /** Holds numbers and not objects, whose collection would pause the senders in this JVM. */
  private static final class Records {
    private static final int FIELDS = 4;

    private long[] numbers = new long[64 * FIELDS];
    private int size;

    void add(long epochNanos, int lengthBytes, long sentNanos, long sequence) {
      if (size == numbers.length) {
        numbers = Arrays.copyOf(numbers, 2 * size);
      }
      numbers[size++] = epochNanos;
      numbers[size++] = lengthBytes;
      numbers[size++] = sentNanos;
      numbers[size++] = sequence;
    }

    List<Arrival> toList() {
      List<Arrival> list = new ArrayList<>(size / FIELDS);
      for (int at = 0; at < size; at += FIELDS) {
        list.add(new Arrival(numbers[at], (int) numbers[at + 1], numbers[at + 2], numbers[at + 3]));
      }
      return list;
    }
  }
}
