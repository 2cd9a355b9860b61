package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.frame.Frames;
import weir.policy.PolicyEdit;
import weir.policy.Session;
import weir.shape.SimulatedLink.Departure;
import weir.shape.SimulatedLink.TrafficSource;

class ObserveTest {
  private final SimulatedLink link =
      RatesTest.lateLink(
          policy(10, session("over", "192.0.2.1", cap(2)), session("under", "192.0.2.2", cap(5))));

  @Test
  void nothingIsDelayedOrDroppedAndWhatExceedsACapIsCounted() {
    observe(true);
    TrafficSource over = link.send("192.0.2.1", 8_000_000, 1_000);
    link.send("192.0.2.2", 4_000_000, 1_000);
    TrafficSource unnamed = link.send("192.0.2.3", 12_000_000, 1_000);
    link.runFor(1);

    SessionCounts counts = link.shaper().sessions();
    assertThat(over.departures()).hasSize(over.sentFrames()).allMatch(d -> d.delayNanos() == 0);
    assertThat(counts.overCapBytes(link.node("over"))).isCloseTo(750_000, withinPercentage(3));
    assertThat(counts.overCapBytes(link.node("under"))).isZero();
    assertThat(counts.sentFrames(link.node(Session.DEFAULT_NAME))).isEqualTo(unnamed.sentFrames());
  }

  @Test
  void switchingItOnAndOffLosesAndReordersNothing() {
    TrafficSource source = link.send("192.0.2.1", 8_000_000, 100);
    for (int i = 0; i < 20; i++) {
      link.runFor(i % 4 == 0 ? 0.004 : 0.001);
      observe(i % 2 == 0);
    }
    source.stop();
    link.runFor(1);

    assertThat(source.departures()).anyMatch(departure -> departure.delayNanos() > 0);
    assertThat(source.departures().stream().map(Departure::number))
        .containsExactlyElementsOf(IntStream.range(0, source.sentFrames()).boxed().toList());
  }

  @Test
  void customersOnTheWrongSideAreCountedAsSwapped() {
    link.send("192.0.2.2", 1_000_000, 100);
    link.send("192.0.2.3", 1_000_000, 100);
    link.runFor(0.2);
    assertThat(link.shaper().linkCounts().swappedFrames()).isZero();

    TrafficSource swapped =
        link.send(Frames.udp("192.0.2.1", "203.0.113.1").length(100), 1_000_000);
    link.runFor(1);

    assertThat(link.shaper().linkCounts().swappedFrames())
        .isCloseTo(swapped.sentFrames(), withinPercentage(35));
  }

  private void observe(boolean isOn) {
    link.edit(PolicyEdit.of(link.plan().policy().link().withObserve(isOn)));
  }
}
