package weir.shape;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import weir.frame.Burst;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.policy.Direction;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Tree;

/**
 * The real shaper, in the down direction unless told, on a simulated clock that wraps a second
 * after the start. Times that a test sees count from that start.
 */
public final class SimulatedLink {
  private static final long START_NANOS = Long.MAX_VALUE - 1_000_000_000;

  /** A frame's last 12 bytes say which source sent it, and its number there. */
  private static final int STAMP_BYTES = 12;

  private static final int STAMP_MAGIC = 0x57656972;

  private final RecordingEgress egress = new RecordingEgress(this::onWire);
  private final Shaper shaper;
  private final Burst burst = new Burst();
  private final List<TrafficSource> sources = new ArrayList<>();
  private final PriorityQueue<TrafficSource> active =
      new PriorityQueue<>(
          Comparator.<TrafficSource>comparingLong(s -> s.nextNanos).thenComparing(s -> s.id));
  private final List<Frame> unstamped = new ArrayList<>();
  private SimulatedWorkers workers;
  private LongSupplier latenessNanos = () -> 0;
  private long elapsedNanos;
  private long wakeNanos = Long.MAX_VALUE;

  /** One frame as it left. */
  public record Departure(int number, long sentNanos, long leftNanos, int lengthBytes, int ecn) {
    public long delayNanos() {
      return leftNanos - sentNanos;
    }
  }

  /** A link whose loop is never late. */
  public SimulatedLink(Policy policy) {
    this(policy, 0, 16 << 20);
  }

  public SimulatedLink(Policy policy, long catchUpNanos, int poolBytes) {
    this(policy, Direction.DOWN, catchUpNanos, poolBytes);
  }

  public SimulatedLink(Policy policy, Direction direction, long catchUpNanos, int poolBytes) {
    Plan plan = Plan.compile(policy, Tree.USUAL_FRAME_BYTES);
    ByteBuffer pool = ByteBuffer.allocate(poolBytes);
    shaper = new Shaper(plan, direction, pool, egress, catchUpNanos, START_NANOS);
    withWorkers(Integer.getInteger("weir.simulated.workers", 0));
  }

  /** Before the first frame. {@link #egress} is then the first worker's. */
  public SimulatedLink withWorkers(int count) {
    if (count > 0 && workers == null) {
      var others = Stream.generate(() -> new RecordingEgress(this::onWire)).limit(count - 1);
      workers = new SimulatedWorkers(shaper, Stream.concat(Stream.of(egress), others).toList());
    }
    return this;
  }

  SimulatedWorkers workers() {
    return workers;
  }

  public Shaper shaper() {
    return shaper;
  }

  public RecordingEgress egress() {
    return egress;
  }

  public long elapsedNanos() {
    return elapsedNanos;
  }

  public long nowNanos() {
    return START_NANOS + elapsedNanos;
  }

  public int node(String name) {
    return shaper.sessions().plan().outline().node(name);
  }

  /** The frames that left and came from {@link #offer}, not from a source. */
  public List<Frame> delivered() {
    return unstamped;
  }

  /** Makes every timer fire this much late. */
  public void wakeLate(LongSupplier nanos) {
    latenessNanos = nanos;
  }

  /** Starts a constant flow of UDP frames to an address. */
  public TrafficSource send(String address, long rateBps, int lengthBytes) {
    int port = 10_000 + sources.size();
    String from = address.contains(":") ? "2001:db8:ffff::1" : "203.0.113.1";
    return send(Frames.udp(from, address).ports(port, 5_001).length(lengthBytes), rateBps);
  }

  public TrafficSource send(Frames template, long rateBps) {
    var source = new TrafficSource(sources.size(), template.frame(), rateBps);
    sources.add(source);
    active.add(source);
    return source;
  }

  /** One frame, now. */
  public void offer(Frame frame) {
    burst.clear();
    burst.add().wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), frame.offload());
    offer(burst);
  }

  public void offer(Burst frames) {
    if (workers == null) {
      shaper.receive(frames, nowNanos());
    } else {
      workers.read(frames, nowNanos());
      workers.handOver(nowNanos());
    }
    drain();
  }

  public void reload(Policy policy) {
    shaper.apply(shaper.prepare(Plan.compile(policy, Tree.USUAL_FRAME_BYTES)), nowNanos());
    drain();
  }

  public Plan plan() {
    return shaper.sessions().plan();
  }

  /** Changes the plan as the daemon does, and lets traffic run until the change has settled. */
  public Shaper.Change change(Plan next) {
    return change(next, Requeuer.WORK_PER_TURN);
  }

  Shaper.Change change(Plan next, int workPerTurn) {
    Shaper.Change change = shaper.prepare(next, workPerTurn);
    shaper.begin(change, nowNanos());
    drain();
    while (!change.isSettled()) {
      runFor(Duration.ofNanos(100_000));
      LinkCounts counts = shaper.linkCounts();
      assert counts.receivedFrames()
          == counts.sentFrames() + counts.droppedFrames() + counts.queuedFrames();
    }
    return change;
  }

  public Shaper.Change edit(PolicyEdit edit) {
    return change(plan().edit(edit));
  }

  /** The loop does not turn for this long. What the sources send meanwhile arrives at the end. */
  public void stall(Duration time) {
    elapsedNanos += time.toNanos();
  }

  public void runFor(Duration time) {
    long endNanos = elapsedNanos + time.toNanos();
    while (true) {
      long arrivalNanos = active.isEmpty() ? Long.MAX_VALUE : active.peek().nextNanos;
      long nextNanos = Math.min(arrivalNanos, wakeNanos);
      if (nextNanos >= endNanos) {
        elapsedNanos = endNanos;
        return;
      }
      elapsedNanos = Math.max(elapsedNanos, nextNanos);
      if (wakeNanos <= arrivalNanos) {
        drain();
      } else {
        TrafficSource source = active.remove();
        offer(source.emit());
        active.add(source);
      }
    }
  }

  public void runFor(double seconds) {
    runFor(Duration.ofNanos((long) (seconds * 1e9)));
  }

  private void drain() {
    long waitNanos = shaper.drain(nowNanos());
    while (workers != null && workers.send(nowNanos())) {
      waitNanos = shaper.drain(nowNanos());
    }
    wakeNanos =
        waitNanos == Forwarder.IDLE
            ? Long.MAX_VALUE
            : elapsedNanos + waitNanos + latenessNanos.getAsLong();
  }

  private void onWire(Frame frame) {
    ByteBuffer bytes = frame.buffer();
    int at = frame.lengthBytes() - STAMP_BYTES;
    if (at < 0 || bytes.getInt(at) != STAMP_MAGIC) {
      byte[] copy = Frames.bytesOf(frame);
      unstamped.add(new Frame().wrap(ByteBuffer.wrap(copy), 0, copy.length, frame.offload()));
      return;
    }
    TrafficSource source = sources.get(bytes.getInt(at + 4));
    int number = bytes.getInt(at + 8);
    int ecn = bytes.getShort(12) == 0x0800 ? bytes.get(15) & 3 : bytes.get(15) >> 4 & 3;
    source.departures.add(
        new Departure(number, source.sendNanos(number), elapsedNanos, frame.lengthBytes(), ecn));
  }

  /** A flow at a constant rate, and what became of it. */
  public final class TrafficSource {
    private final int id;
    private final Frame frame;
    private final double gapNanos;
    private final long firstNanos = elapsedNanos;
    private final List<Departure> departures = new ArrayList<>();
    private long nextNanos = elapsedNanos;
    private int sent;

    private TrafficSource(int id, Frame frame, long rateBps) {
      this.id = id;
      this.frame = frame;
      gapNanos = frame.lengthBytes() * 8e9 / rateBps;
    }

    public void stop() {
      active.remove(this);
    }

    public int sentFrames() {
      return sent;
    }

    public List<Departure> departures() {
      return departures;
    }

    /** The frames that left after a later one. */
    public List<Departure> overtaken() {
      return IntStream.range(1, departures.size())
          .filter(i -> departures.get(i).number() <= departures.get(i - 1).number())
          .mapToObj(departures::get)
          .toList();
    }

    /** The rate at which its frames left between two times, in Mbit/s. */
    public double mbps(double fromSeconds, double toSeconds) {
      long bytes =
          departures.stream()
              .filter(d -> d.leftNanos() >= fromSeconds * 1e9 && d.leftNanos() < toSeconds * 1e9)
              .mapToLong(Departure::lengthBytes)
              .sum();
      return bytes * 8e-6 / (toSeconds - fromSeconds);
    }

    /** The most by which the bytes of any window exceed what this rate allows in it. */
    public double worstExcessBytes(long rateBps) {
      double worst = 0;
      double level = 0;
      long lastNanos = 0;
      for (Departure departure : departures) {
        level = Math.max(0, level - (departure.leftNanos() - lastNanos) * (rateBps / 8e9));
        level += departure.lengthBytes();
        lastNanos = departure.leftNanos();
        worst = Math.max(worst, level);
      }
      return worst;
    }

    private long sendNanos(int number) {
      return firstNanos + (long) (number * gapNanos);
    }

    private Frame emit() {
      int at = frame.lengthBytes() - STAMP_BYTES;
      frame.buffer().putInt(at, STAMP_MAGIC).putInt(at + 4, id).putInt(at + 8, sent++);
      nextNanos = sendNanos(sent);
      return frame;
    }
  }
}
