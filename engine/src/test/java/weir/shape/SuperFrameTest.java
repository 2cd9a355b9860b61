package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;

import org.junit.jupiter.api.Test;
import weir.frame.Burst;
import weir.frame.Frame;
import weir.frame.Frames;
import weir.frame.Offload;

class SuperFrameTest {
  private static final int SEGMENTS = 40;

  @Test
  void aFastSessionsSuperFramePassesWholeAndCountsAsItsSegments() {
    SimulatedLink link = idleLink(5_000);

    link.offer(superFrame());

    assertThat(link.delivered()).singleElement().matches(f -> Offload.isSuperFrame(f.offload()));
    assertThat(link.shaper().linkCounts().receivedFrames()).isEqualTo(SEGMENTS);
    assertThat(link.shaper().linkCounts().sentFrames()).isEqualTo(SEGMENTS);
    assertThat(link.shaper().sessions().sentBytes(link.node("a"))).isEqualTo(SEGMENTS * 1514);
  }

  @Test
  void aLentSuperFrameIsFlushedWhileItsBurstStillLasts() {
    SimulatedLink link = idleLink(5_000);
    Frame frame = superFrame();
    var burst = new Burst();
    burst.add().wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), frame.offload());

    link.shaper().receive(burst, link.nowNanos());

    assertThat(link.delivered()).hasSize(1);
  }

  @Test
  void aSlowSessionsSuperFrameIsSplitAndPaced() {
    SimulatedLink link = idleLink(12.112); // a frame each millisecond

    link.offer(superFrame());
    link.runFor(0.0205);

    assertThat(link.delivered()).hasSizeBetween(21, 25).allMatch(f -> f.lengthBytes() == 1514);
    link.runFor(1);
    assertThat(link.delivered()).hasSize(SEGMENTS);
  }

  @Test
  void superFramesAddNothingToACapsAllowance() {
    SimulatedLink link = idleLink(1_000);

    for (int i = 0; i < 20; i++) {
      link.offer(superFrame());
    }

    assertThat(link.shaper().linkCounts().sentBytes()).isBetween(200_000L, 212_500L + 3 * 1514);
  }

  private static SimulatedLink idleLink(double capMbps) {
    SimulatedLink link =
        RatesTest.lateLink(policy(10_000, session("a", "192.0.2.1", cap(capMbps))));
    link.runFor(1);
    return link;
  }

  private static Frame superFrame() {
    return Frames.tcp("203.0.113.1", "192.0.2.1")
        .payload(new byte[SEGMENTS * 1460])
        .superFrame(1460);
  }
}
