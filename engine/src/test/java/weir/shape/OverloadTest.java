package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;

import org.junit.jupiter.api.Test;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.shape.SimulatedLink.TrafficSource;

class OverloadTest {
  private static final Frame FLOOD = Frames.udp("203.0.113.1", "192.0.2.1").length(500).frame();
  private static final Frame BUSY = Frames.udp("203.0.113.1", "192.0.2.2").length(500).frame();

  private final SimulatedLink link =
      new SimulatedLink(
          policy(
              100, session("flooded", "192.0.2.1", cap(2)), session("busy", "192.0.2.2", cap(5))));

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

  /** For a second. Every fourth has four frames for the busy session, which must queue them. */
  private void receiveBursts(int size) {
    var burst = new Burst();
    for (int i = 0; i < 1_000; i++) {
      burst.clear();
      while (burst.size() < size) {
        Frame frame = i % 4 == 0 && burst.size() < 4 ? BUSY : FLOOD;
        burst.add().wrap(frame.buffer(), 0, frame.lengthBytes(), frame.offload());
      }
      burst.setMoreBehind();
      link.offer(burst);
      link.runFor(0.001);
    }
  }
}
