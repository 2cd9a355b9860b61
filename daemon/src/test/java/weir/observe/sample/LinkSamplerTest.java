package weir.observe.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import org.junit.jupiter.api.Test;
import weir.frame.Frames;
import weir.observe.SimulatedDaemon;
import weir.policy.Direction;

class LinkSamplerTest {
  private final SimulatedDaemon daemon = new SimulatedDaemon("exempt = \"192.0.2.0/24\"");
  private final LinkSampler sampler = new LinkSampler(daemon, daemon.down.nowNanos());

  @Test
  void ratesGoByTheTimeThatPassedAndLeaveOutExemptTraffic() {
    daemon.down.send("10.0.0.1", 4_000_000, 1_000);
    daemon.down.send(Frames.udp("192.0.2.1", "10.0.0.1").length(1_000), 30_000_000);
    daemon.runFor(1.5);
    sampler.tick(daemon.down.nowNanos(), 0);

    assertThat(sampler.link(Direction.DOWN, daemon.down.nowNanos()).rateBps())
        .isCloseTo(4_000_000, withinPercentage(1));
    assertThat(sampler.link(Direction.UP, daemon.down.nowNanos()).rateBps()).isZero();
    assertThat(sampler.loop("down").busyRatio()).isCloseTo(0.25, withinPercentage(1));
  }

  @Test
  void historyKeepsOnlyTheLatestPoints() {
    for (int second = 1; second <= LinkSampler.KEPT_POINTS + 10; second++) {
      daemon.runFor(1);
      sampler.tick(daemon.down.nowNanos(), 1_000L * second);
    }
    List<History.RatePoint> points = sampler.history().points();
    assertThat(points)
        .hasSize(LinkSampler.KEPT_POINTS)
        .first()
        .isEqualTo(new History.RatePoint(11_000, 0, 0));
  }
}
