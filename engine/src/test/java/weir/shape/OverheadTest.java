package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.withOverhead;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.frame.Frames;
import weir.policy.Link.Overhead;
import weir.policy.Link.Overhead.Framing;
import weir.shape.SimulatedLink.TrafficSource;

class OverheadTest {
  private static final Overhead PPPOE_LLCSNAP = Overhead.ofIpPacket(40, 0, Framing.ATM);

  @Test
  void anIpPacketOfAHundredBytesTakesThreeCellsWhateverItsTagAndPppoeHeader() {
    SimulatedLink link = RatesTest.lateLink(withOverhead(policy(1), PPPOE_LLCSNAP));
    TrafficSource source = link.send(udp().tag(0x8100, 7).pppoe().length(126), 2_000_000);
    link.runFor(1);

    assertThat(source.departures().size()).isCloseTo(1_000_000 / 8 / 159, withinPercentage(0.5));
    assertThat(link.shaper().linkCounts().sentCostBytes())
        .isEqualTo(159L * source.departures().size());
  }

  @Test
  void aStackOfLabelsDoesNotTravelFree() {
    var link = new SimulatedLink(withOverhead(policy(1), Overhead.ofIpPacket(0, 0, Framing.NONE)));

    link.offer(udp().mpls(16).length(14 + 64 + 100).frame());

    assertThat(link.shaper().linkCounts().sentCostBytes()).isEqualTo(100 + 64 - 16);
  }

  /** On the fast link the super-frame passes whole, and on the slow one it is split. */
  @ParameterizedTest
  @ValueSource(doubles = {10, 10_000})
  void eachSegmentOfASuperFrameIsFramedAlone(double linkMbps) {
    SimulatedLink link = RatesTest.lateLink(withOverhead(policy(linkMbps), PPPOE_LLCSNAP));
    link.runFor(1);

    link.offer(Frames.tcp("203.0.113.1", "192.0.2.1").payload(new byte[2_921]).superFrame(1_460));
    link.runFor(1);

    SessionCounts counts = link.shaper().sessions();
    assertThat(link.delivered()).hasSize(linkMbps == 10 ? 3 : 1);
    assertThat(counts.sentCostBytes(link.node("default"))).isEqualTo((33 + 33 + 2) * 53);
  }

  private static Frames udp() {
    return Frames.udp("203.0.113.1", "192.0.2.1");
  }
}
