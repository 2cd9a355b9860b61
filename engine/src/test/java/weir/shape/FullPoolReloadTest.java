package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.time.Duration;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.policy.Discipline;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.queue.FramePool;
import weir.shape.SimulatedLink.TrafficSource;

/** Reloads with 179,000 frames waiting, on a loop whose every turn takes 300 µs. */
class FullPoolReloadTest {
  private static final int POOL_FRAMES = 179_000;
  private static final int FLOODED = 20;
  private static final long TURN_NANOS = 300_000;
  private static final String BYSTANDER = "198.51.100.1";
  private static final Treatment LONG_QUEUE =
      new Treatment(new Treatment.Queue(null, Duration.ZERO, 32 << 20), null, null, null);

  private final SimulatedLink link =
      new SimulatedLink(
          flooded(i -> "a" + i), Shaper.CATCH_UP_NANOS, POOL_FRAMES * FramePool.CELL_BYTES);

  @Test
  void aBystanderNeitherWaitsNorLosesWhileEveryOtherFrameMoves() {
    fillPool();
    link.wakeLate(() -> TURN_NANOS);
    TrafficSource bystander = link.send(BYSTANDER, 8_000_000, 200);

    // Every session gets another name; then every queue another kind; then nothing changes.
    Policy renamed = flooded(i -> "b" + i);
    long[] turns =
        Stream.of(renamed, renamed.withDiscipline(Discipline.FIFO))
            .mapToLong(this::turnsToReload)
            .toArray();
    long turnsForNothing = turnsToReload(renamed.withDiscipline(Discipline.FIFO));
    bystander.stop();
    link.runFor(0.005);

    assertThat(turns[0]).as("spread over turns").isGreaterThan(POOL_FRAMES / 1_000);
    assertThat(turns[1]).as("spread over turns").isGreaterThan(POOL_FRAMES / 1_000);
    assertThat(turnsForNothing).as("nothing moves").isZero();
    assertThat(bystander.departures())
        .hasSize(bystander.sentFrames())
        .allMatch(departure -> departure.delayNanos() < 2_000_000);
    LinkCounts counts = link.shaper().linkCounts();
    assertThat(counts.queuedFrames()).isGreaterThan(POOL_FRAMES * 9 / 10);
    assertThat(counts.droppedFrames()).isEqualTo(counts.droppedFrames(DropReason.POOL_FULL));
  }

  private void fillPool() {
    List<Frame> floods =
        IntStream.range(0, FLOODED)
            .mapToObj(i -> Frames.udp("203.0.113.1", "192.0.2." + i).length(80).frame())
            .toList();
    for (int i = 0; i < POOL_FRAMES + 1_000; i++) {
      link.offer(floods.get(i % FLOODED));
    }
    assertThat(link.shaper().linkCounts().queuedFrames()).isEqualTo(POOL_FRAMES);
  }

  private long turnsToReload(Policy policy) {
    long startNanos = link.elapsedNanos();
    link.change(link.plan().reload(policy, Tree.USUAL_FRAME_BYTES));
    return (link.elapsedNanos() - startNanos) / TURN_NANOS;
  }

  private static Policy flooded(IntFunction<String> names) {
    Stream<Session> flooded =
        IntStream.range(0, FLOODED)
            .mapToObj(
                i -> session(names.apply(i), "192.0.2." + i, cap(0.5)).withTreatment(LONG_QUEUE));
    Session bystander = session("bystander", BYSTANDER, share(10, NO_CAP, 1));
    return policy(100, Stream.concat(flooded, Stream.of(bystander)).toArray(Session[]::new));
  }
}
