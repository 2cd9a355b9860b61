package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.policy.Policy;
import weir.shape.SimulatedLink.TrafficSource;

class WorkersTest {
  private static final Policy THREE_SESSIONS =
      policy(
          50,
          session("capped", "192.0.2.1", cap(10)),
          session("light", "192.0.2.2", share(0, NO_CAP, 1)),
          session("heavy", "192.0.2.3", share(0, NO_CAP, 3)));

  @Test
  void flowsOverManyWorkersKeepTheirOrderAndTheirSessionsRatesWithThePoolFull() {
    var link = new SimulatedLink(THREE_SESSIONS, Shaper.CATCH_UP_NANOS, 1 << 20).withWorkers(3);
    List<TrafficSource> flows =
        IntStream.range(0, 18)
            .mapToObj(i -> link.send("192.0.2." + (1 + i % 3), 8_000_000, 900))
            .toList();

    link.runFor(3);

    double[] mbps = new double[3];
    IntStream.range(0, 18).forEach(i -> mbps[i % 3] += flows.get(i).mbps(1, 3));
    assertThat(mbps[0]).isCloseTo(10, withinPercentage(0.2));
    assertThat(mbps[1]).isCloseTo(10, withinPercentage(0.2));
    assertThat(mbps[2]).isCloseTo(30, withinPercentage(0.2));
    assertThat(flows).flatMap(TrafficSource::overtaken).isEmpty();
    LinkCounts counts = link.shaper().linkCounts();
    assertThat(counts.droppedFrames(DropReason.POOL_FULL)).isPositive();
    assertThat(counts.droppedFrames(DropReason.RECEIVE_OVERRUN)).isZero();
  }

  @Test
  void aWorkerThatWasKeptFromItsCoreSendsNoFlood() {
    var link = new SimulatedLink(THREE_SESSIONS, Shaper.CATCH_UP_NANOS, 8 << 20).withWorkers(2);
    TrafficSource flow = link.send("192.0.2.1", 20_000_000, 500);
    link.runFor(0.1);

    link.workers().areHeldUp = true;
    link.runFor(0.1);
    link.workers().areHeldUp = false;
    link.runFor(0.1);

    assertThat(flow.mbps(0.11, 0.2)).isZero();
    assertThat(flow.mbps(0.21, 0.3)).isCloseTo(10, withinPercentage(1));
    double allowanceBytes = 10e6 / 8 * 0.0034 + 3 * 1_514;
    assertThat(flow.worstExcessBytes(10_000_000)).isLessThan(allowanceBytes);
  }

  @Test
  void aBrieflyLateWorkerIsNoOverload() {
    var link = new SimulatedLink(THREE_SESSIONS, Shaper.CATCH_UP_NANOS, 8 << 20).withWorkers(1);
    link.send("192.0.2.1", 20_000_000, 500);

    link.workers().areHeldUp = true;
    link.runFor(0.01);
    assertThat(link.shaper().linkCounts().overloadNanos()).isZero();
    link.runFor(0.02);
    assertThat(link.shaper().linkCounts().overloadNanos()).isPositive();
  }

  @Test
  void anIdleSessionsSplitSuperFrameFindsRoomInAPoolThatOthersHaveFilled() {
    var link = new SimulatedLink(THREE_SESSIONS, Shaper.CATCH_UP_NANOS, 1 << 20).withWorkers(1);
    link.send("192.0.2.1", 40_000_000, 200);
    link.runFor(0.1);

    link.offer(
        Frames.tcp("203.0.113.1", "192.0.2.2").pppoe().payload(new byte[4_000]).superFrame(1_000));
    link.runFor(0.01);

    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.POOL_FULL)).isPositive();
    assertThat(link.shaper().sessions().sentFrames(link.node("light"))).isEqualTo(4);
  }

  @Test
  void aFrameThatAWorkerClassifiedBeforeAChangeGoesByTheNewPolicy() {
    var link = new SimulatedLink(THREE_SESSIONS).withWorkers(1);
    Frame frame = Frames.udp("203.0.113.1", "192.0.2.3").frame();
    var burst = new Burst();
    burst.add().wrap(frame.buffer(), 0, frame.lengthBytes(), frame.offload());
    link.workers().read(burst, link.nowNanos());

    link.reload(policy(50, session("new", "192.0.2.3", cap(10))));
    link.offer(new Burst());

    assertThat(link.shaper().sessions().sentFrames(link.node("new"))).isOne();
  }
}
