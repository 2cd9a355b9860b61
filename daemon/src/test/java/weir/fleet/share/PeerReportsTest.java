package weir.fleet.share;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.net.URI;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import weir.classify.Host;
import weir.fleet.FleetNode;
import weir.fleet.Membership;
import weir.fleet.share.PeerReport.CapLine;
import weir.fleet.share.PeerReport.Receipt;
import weir.fleet.share.ReportFormat.Envelope;
import weir.policy.AddressText;
import weir.policy.BadInputException;

class PeerReportsTest {
  private static final CapKey FLAT = new CapKey(DOWN, "flat", null);
  private static final long SECOND = 1_000_000_000;
  private static final long LINK = 7;

  private static final URI ADDRESS = URI.create("http://192.0.2.2:9847");
  private static final PeerReport GREETING = new PeerReport(LINK, 0, 0, 1, true, 0, List.of());

  private final CapAllocator node = new CapAllocator(new SplittableRandom(1), 0);

  @Test
  void everyKindOfCapCrossesTheWire() {
    Envelope sent = envelope(lines());
    assertThat(ReportFormat.read(ReportFormat.write(sent))).isEqualTo(sent);
  }

  @Test
  void aCutOrDamagedReportIsRefusedOrReadButNeverBreaksTheReader() {
    byte[] whole = ReportFormat.write(envelope(lines()));
    for (int length = 0; length <= whole.length + 1; length++) {
      byte[] other = Arrays.copyOf(whole, length);
      if (length != whole.length) {
        assertThatThrownBy(() -> ReportFormat.read(other)).isInstanceOf(BadInputException.class);
      }
    }
    for (int bit = 0; bit < 8 * whole.length; bit++) {
      byte[] damaged = whole.clone();
      damaged[bit / 8] ^= (byte) (1 << bit % 8);
      try {
        assertThat(ReportFormat.read(damaged).report().lines())
            .allMatch(line -> line.loan() <= Split.SLICE);
      } catch (BadInputException refused) {
        assertThat(refused).hasMessageStartingWith("the report is");
      }
    }
  }

  @Test
  void aReplayedLateOrMisdirectedReportChangesNothing() {
    node.setPeer("peer", true);
    Receipt ticket = receive(GREETING, SECOND);
    PeerReport lends = report(ticket, LINK, 2, Split.SLICE / 2);
    assertThat(receive(lends, SECOND).isAccepted()).isTrue();
    assertThat(part(SECOND)).isEqualTo(0.75);
    assertThat(receive(report(ticket, LINK, 3, 0), SECOND).isAccepted()).isTrue();

    var otherRun = new Receipt(ticket.linkId() + 2, SECOND, true);
    var future = new Receipt(ticket.linkId(), 9 * SECOND, true);
    for (PeerReport stale :
        List.of(
            lends,
            report(ticket, LINK + 2, 9, Split.SLICE),
            report(otherRun, LINK, 9, Split.SLICE),
            report(future, LINK, 9, Split.SLICE))) {
      assertThat(receive(stale, 2 * SECOND).isAccepted()).isFalse();
    }
    assertThat(receive(report(ticket, LINK, 9, Split.SLICE), 7 * SECOND).isAccepted()).isFalse();
    assertThat(node.receive("stranger", lends, 2 * SECOND)).isNull();
    assertThat(part(7 * SECOND)).isEqualTo(0.5);
  }

  @Test
  void anUnlistedNodeHasASliceFromItsFirstFreshReportEvenIfItCannotBeCalled() {
    var peers = new Peers("self", node);
    var nobody = new Membership(List.of(), true);
    Receipt ticket = requireNonNull(peers.receive("peer", ADDRESS, GREETING, 0));
    peers.review(nobody, 0);
    assertThat(part(0)).isOne();

    for (int second = 1; second < 20; second++) {
      long nowNanos = second * SECOND;
      PeerReport report = report(ticket, LINK, 1 + second, 0);
      ticket = requireNonNull(peers.receive("peer", ADDRESS, report, nowNanos));
      peers.all().forEach(peer -> peer.onFailure("nothing listens there", true));
      peers.review(nobody, nowNanos);
      assertThat(part(nowNanos)).isEqualTo(0.5);
    }
  }

  @Test
  void aNamesakeDoesNotDisplaceALivingPeer() {
    var peers = new Peers("self", node);
    peers.review(new Membership(List.of(new FleetNode("peer", ADDRESS, true)), true), 0);
    Receipt ticket = receive(GREETING, 0);
    receive(report(ticket, LINK, 2, Split.SLICE / 2), 0);

    assertThat(peers.receive("peer", URI.create("http://192.0.2.3:9847"), GREETING, 0)).isNull();
    Receipt later = receive(GREETING, SECOND);
    assertThat(receive(report(later, LINK + 2, 5, 0), SECOND).isAccepted()).isFalse();
    assertThat(part(SECOND)).isEqualTo(0.75);
  }

  @Test
  void aPeerThatWasDisplacedWhileSilentIsMadeToTellAllAgain() {
    node.setPeer("peer", true);
    Receipt first = receive(GREETING, 0);
    long[] senders = {LINK, LINK + 2, LINK};
    for (int turn = 0; turn < senders.length; turn++) {
      long nowNanos = 3L * turn * SECOND;
      PeerReport report = report(receive(GREETING, nowNanos), senders[turn], 2 + turn, 0);
      assertThat(receive(report, nowNanos).linkId()).isEqualTo(first.linkId());
      part(nowNanos);
    }

    assertThat(receive(GREETING, 6 * SECOND).linkId()).isNotEqualTo(first.linkId());
  }

  private Receipt receive(PeerReport report, long nowNanos) {
    return requireNonNull(node.receive("peer", report, nowNanos));
  }

  private double part(long nowNanos) {
    node.settle(nowNanos, cap -> {});
    return node.part(node.find(FLAT));
  }

  private static PeerReport report(Receipt ticket, long link, long round, int loan) {
    List<CapLine> lines = List.of(new CapLine(FLAT, 0, loan));
    return new PeerReport(link, ticket.linkId(), ticket.ticketNanos(), round, true, 0, lines);
  }

  private static Envelope envelope(List<CapLine> lines) {
    var report = new PeerReport(LINK, -3, Long.MIN_VALUE, 12, true, 11, lines);
    return new Envelope(
        "dc1", "edge-2", "edge-1", URI.create("https://[2001:db8::1]:9847"), report);
  }

  private static List<CapLine> lines() {
    return List.of(
        new CapLine(new CapKey(UP, "Café \uD83D\uDE00\n", null), Split.WHOLE, 0),
        new CapLine(hostKey(CapKey.OVERFLOW), 1, Split.SLICE),
        new CapLine(hostKey(new Host(null, 0xfe0000000001L)), 2, 3),
        new CapLine(hostKey(new Host(AddressText.prefix("198.51.100.200"), 0)), 4, 5),
        new CapLine(hostKey(new Host(AddressText.prefix("2001:db8:1::/56"), 0)), 6, 7));
  }

  private static CapKey hostKey(Host host) {
    return new CapKey(DOWN, "halls", host);
  }
}
