package weir.bench.jmh;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import weir.bench.Packets;
import weir.frame.Burst;
import weir.frame.Offload;
import weir.linux.Memory;
import weir.policy.Direction;
import weir.policy.Tree;
import weir.shape.LinkCounts;
import weir.shape.Plan;
import weir.shape.Shaper;

/** A frame's whole way through the shaper: parse, classify, fq-codel, schedule, pace and count. */
public class ShaperBenchmark extends Brief {
  private static final long BURST_NANOS = Burst.CAPACITY * Load.FRAME_NANOS;

  private static final int POOL_BYTES = 1 << 30;

  /** The largest pool cannot hold a backlog for every one of a million sessions. */
  private static final int MOST_BACKLOGGED = 250_000;

  @Param({"wf2q-m", "dual-rate"})
  public String scheduler = "";

  @Param public Load load = Load.OPEN;

  private final Burst burst = new Burst();
  private final ByteBuffer[] frames = new ByteBuffer[Burst.CAPACITY];
  private final byte[] template = Packets.udp(Packets.SMALL_BYTES);
  private final int headerSum = Packets.headerSum(template);
  private LastSessionEgress echo;
  private Shaper shaper;
  private long nowNanos;

  @Setup
  public void fill() {
    Arrays.setAll(frames, i -> ByteBuffer.allocateDirect(template.length).put(0, template));
    // Enough frames for each session that it stays backlogged while some are on their way back.
    int active = load == Load.OPEN ? sessions : Math.min(sessions, MOST_BACKLOGGED);
    int rounds = 2 + 16 * Burst.CAPACITY / active;
    echo = new LastSessionEgress(rounds * active);
    int[] addresses = Packets.shuffledCustomers(sessions);
    for (int round = 0; round < rounds; round++) {
      Arrays.stream(addresses, 0, active).forEach(echo::add);
    }
    Plan plan = Plan.compile(load.policy(scheduler, sessions), Tree.USUAL_FRAME_BYTES);
    ByteBuffer pool = Memory.map(POOL_BYTES);
    shaper = new Shaper(plan, Direction.DOWN, pool, echo, Shaper.CATCH_UP_NANOS, nowNanos);
    while (load != Load.OPEN && echo.size() >= Burst.CAPACITY) {
      receive();
    }
  }

  @Benchmark
  @OperationsPerInvocation(Burst.CAPACITY)
  public void shape() {
    if (load == Load.OPEN) {
      nowNanos += BURST_NANOS;
      drain();
    }
    while (echo.size() < Burst.CAPACITY) {
      nowNanos += BURST_NANOS;
      drain();
    }
    receive();
  }

  @TearDown
  public void checkTheLoad() {
    LinkCounts counts = shaper.linkCounts();
    boolean isBacklogged = counts.queuedFrames() > 2 * Burst.CAPACITY;
    if (counts.droppedFrames() > 0 || isBacklogged != (load != Load.OPEN)) {
      throw new IllegalStateException("the load was not " + load + ": " + counts);
    }
  }

  private void receive() {
    burst.clear();
    for (ByteBuffer frame : frames) {
      Packets.address(frame, headerSum, echo.take());
      burst.add().wrap(frame, 0, template.length, Offload.NONE);
    }
    shaper.receive(burst, nowNanos);
  }

  private void drain() {
    long waitNanos;
    do {
      waitNanos = shaper.drain(nowNanos);
    } while (waitNanos == 0);
  }
}
