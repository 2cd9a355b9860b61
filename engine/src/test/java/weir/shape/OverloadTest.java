package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.time.Duration;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;
import weir.policy.Discipline;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Share;
import weir.shape.SimulatedLink.TrafficSource;

class OverloadTest {
  private static final Frame FLOOD = Frames.udp("203.0.113.1", "192.0.2.1").length(500).frame();
  private static final Frame BUSY = Frames.udp("203.0.113.1", "192.0.2.2").length(500).frame();

  private final SimulatedLink link =
      new SimulatedLink(
          policy(
              100, session("flooded", "192.0.2.1", cap(2)), session("busy", "192.0.2.2", cap(5))),
          Shaper.CATCH_UP_NANOS,
          16 << 20);

  @Test
  void aLoopThatIsBehindShedsTheFloodAndStillGivesEverybodyTheirRate() {
    receiveBursts(Burst.CAPACITY);

    SessionCounts counts = link.shaper().sessions();
    int flooded = link.node("flooded");
    assertThat(counts.droppedFrames(flooded, DropReason.OVERLOAD))
        .isGreaterThan(counts.droppedFrames(flooded) * 9 / 10);
    assertThat(counts.sentBytes(flooded)).isBetween(247_000L, 254_000L);
    assertThat(counts.droppedFrames(link.node("busy"))).isZero();
    assertThat(counts.sentFrames(link.node("busy"))).isEqualTo(1_000);
  }

  @Test
  void aLoopThatKeepsUpLeavesTheFloodToItsQueueSoThatAThinFlowBesideItGetsThrough() {
    TrafficSource thin = link.send("192.0.2.1", 100_000, 100);

    receiveBursts(Burst.CAPACITY - 1);

    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.OVERLOAD)).isZero();
    assertThat(thin.departures()).hasSizeGreaterThan(thin.sentFrames() - 2);
  }

  @Test
  void aFloodOnOneReceiveQueueIsSeenBesideAQuietOne() {
    var burst = new Burst();
    for (int turn = 0; turn < 100; turn++) {
      burst.clear();
      while (burst.hasRoom()) {
        burst.add().wrap(FLOOD.buffer(), 0, FLOOD.lengthBytes(), Offload.NONE);
      }
      burst.setMoreBehind();
      link.shaper().receive(burst, link.nowNanos());
      link.offer(BUSY);
    }

    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.OVERLOAD)).isGreaterThan(5_000);
  }

  /** Two of them fill a read, and each is as much work as thousands of frames. */
  @Test
  void superFramesOfTinySegmentsAreAFloodAndThoseOfForgedOnesAreUnreadable() {
    Frames large = Frames.tcp("203.0.113.1", "192.0.2.1").payload(new byte[60_000]);
    link.offer(large.superFrame(1));
    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.UNREADABLE)).isOne();

    var burst = new Burst();
    for (int turn = 0; turn < 10; turn++) {
      Frame frame = large.superFrame(20);
      burst.clear();
      burst.add().wrap(frame.buffer(), 0, frame.lengthBytes(), frame.offload());
      burst.setMoreBehind();
      link.offer(burst);
    }

    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.OVERLOAD)).isEqualTo(9 * 3_000);
  }

  /** The loop can send 250,000 frames a second. That fills the slower link, but not the faster. */
  @ParameterizedTest
  @CsvSource({"20, WF2Q_M", "1000, WF2Q_M", "1000, DUAL_RATE"})
  void aFloodAtThousandsOfSessionsCostsACustomerWithinItsMinimumNothing(
      int linkMbps, Discipline discipline) {
    var loop =
        new SlowLoop(
            crowdBeside(share(2, NO_CAP, 1), linkMbps).withDiscipline(discipline), 12 << 20);

    loop.run(4_000, 600_000, 1_000);

    assertThat(loop.overruns).isZero();
    assertThat(loop.delaysNanos).hasSize(loop.bystanderFrames);
    assertThat(loop.delaysNanos.stream().filter(nanos -> nanos > 5_000_000)).hasSizeLessThan(10);
    assertThat(loop.shaper.linkCounts().droppedFrames()).isGreaterThan(300_000);
  }

  @Test
  void whatIsMadeUpForAMinimumNeverLiftsItsCap() {
    var loop = new SlowLoop(crowdBeside(share(4, 4, 1), 1_000), 12 << 20);

    loop.run(4_000, 600_000, 10_000);

    double mbps = loop.delaysNanos.size() * SlowLoop.BYSTANDER_FRAME_BYTES * 8e-6 / 1.05;
    assertThat(mbps).isBetween(3.7, 4.04);
    assertThat(loop.shaper.linkCounts().overloadNanos()).isGreaterThan(950_000_000);
  }

  /** The flooded hold two cells each, and are so short only because they are so many. */
  @Test
  void aFullPoolDoesNotTakeABurstFromACustomerWithALargeGuarantee() {
    var crowded = new SimulatedLink(crowdBeside(share(2, NO_CAP, 1), 10), 0, 12 << 20);
    for (int i = 0; i < 12_000; i++) {
      crowded.offer(Frames.udp("203.0.113.1", floodedAddress(i % 4_000)).frame());
    }

    for (int i = 0; i < 20; i++) {
      crowded.offer(Frames.udp("203.0.113.1", SlowLoop.BYSTANDER).frame());
    }

    assertThat(crowded.shaper().linkCounts().droppedFrames(DropReason.POOL_FULL)).isPositive();
    assertThat(crowded.shaper().sessions().droppedFrames(crowded.node("bystander"))).isZero();
  }

  private static Policy crowdBeside(Share bystander, int linkMbps) {
    Stream<Session> crowd =
        IntStream.range(0, 4_000).mapToObj(i -> session("c" + i, floodedAddress(i), cap(NO_CAP)));
    return policy(
        linkMbps,
        Stream.concat(crowd, Stream.of(session("bystander", SlowLoop.BYSTANDER, bystander)))
            .toArray(Session[]::new));
  }

  private static String floodedAddress(int number) {
    return "10.0." + number / 256 + "." + number % 256;
  }

  /** For a second. Now and then one has four frames for the busy session, which must queue them. */
  private void receiveBursts(int size) {
    var burst = new Burst();
    for (int i = 0; i < 2_000; i++) {
      burst.clear();
      while (burst.size() < size) {
        Frame frame = i % 8 == 0 && burst.size() < 4 ? BUSY : FLOOD;
        burst.add().wrap(frame.buffer(), 0, frame.lengthBytes(), frame.offload());
      }
      if (burst.hasRoom()) {
        link.offer(burst);
        link.runFor(0.0005);
      } else {
        burst.setMoreBehind();
        link.offer(burst);
        link.stall(Duration.ofNanos(500_000));
      }
    }
  }
}
