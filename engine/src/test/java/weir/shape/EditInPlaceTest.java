package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.rates;
import static weir.policy.Policies.session;

import java.util.List;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.frame.DropReason;
import weir.policy.Discipline;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Session;
import weir.policy.Treatment;
import weir.policy.Treatment.Police;
import weir.policy.Tree;
import weir.shape.SimulatedLink.Departure;
import weir.shape.SimulatedLink.TrafficSource;

class EditInPlaceTest {
  private static final String ADDRESS = "192.0.2.1";
  private static final Session A = session("a", "192.0.2.0/28", cap(2));
  private static final Policy POLICY = policy(100, List.of(group("g", null, cap(50))), A);

  /** CoDel drops by its state, so the very same frames get through only if that is kept. */
  @Test
  void othersChangesAndRebuildsLeaveASessionsCodelAsItWas() {
    var alone = new SimulatedLink(POLICY);
    TrafficSource expected = alone.send(ADDRESS, 2_200_000, 1_000);
    alone.runFor(2);
    var link = new SimulatedLink(POLICY);
    TrafficSource source = link.send(ADDRESS, 2_200_000, 1_000);

    for (int i = 0; link.elapsedNanos() < 2e9; i++) {
      link.runFor(0.01);
      // It takes an idle address from the session, whose queue must therefore be looked through.
      Session other = session("b", i % 2 == 0 ? "g" : null, "192.0.2." + (2 + i % 9), cap(1 + i));
      Plan next = link.plan().edit(i % 5 == 4 ? PolicyEdit.remove("b") : PolicyEdit.put(other));
      boolean isRebuilt = i % 7 == 0;
      Shaper.Change change =
          link.change(isRebuilt ? Plan.compile(next.policy(), Tree.USUAL_FRAME_BYTES) : next);
      assertThat(change.isInPlace()).isEqualTo(!isRebuilt);
    }

    assertThat(link.shaper().linkCounts().droppedFrames(DropReason.CODEL)).isGreaterThan(20);
    assertThat(numbers(source)).isEqualTo(numbers(expected));
  }

  @ParameterizedTest
  @EnumSource
  void aThousandChangesASecondEarnNoBurst(Discipline discipline) {
    List<IntFunction<Session>> changes =
        List.of(
            i -> A.withShare(cap(i % 2 == 0 ? 2 : 1.999)),
            i -> session("a", i % 2 == 0 ? "g" : null, "192.0.2.0/28", cap(2)),
            i -> session("a", i % 2 == 0 ? "192.0.2.0/28" : ADDRESS, cap(2)));
    SimulatedLink link = RatesTest.lateLink(POLICY.withDiscipline(discipline));
    TrafficSource source = link.send(ADDRESS, 6_000_000, 1_514);

    for (int i = 0; i < 450; i++) {
      link.runFor(0.001);
      assertThat(link.edit(PolicyEdit.put(changes.get(i / 150).apply(i))).isInPlace()).isTrue();
    }

    assertThat(source.mbps(0.05, 0.45)).isBetween(1.94, 2.04);
    RatesTest.assertWithinAllowance(source, 2);
  }

  @Test
  void norDoTheyRefillAPolicer() {
    var policed = new Treatment(Treatment.Queue.DEFAULT, new Police(rates(1), 5_000), null, null);
    var link = new SimulatedLink(POLICY);
    link.edit(PolicyEdit.put(A.withTreatment(policed)));
    TrafficSource source = link.send(ADDRESS, 6_000_000, 1_000);

    for (int i = 0; i < 500; i++) {
      link.runFor(0.002);
      link.edit(PolicyEdit.put(A.withTreatment(policed).withShare(cap(10 + i))));
    }

    assertThat(source.mbps(0.2, 1)).isBetween(0.98, 1.02);
  }

  @Test
  void aPolicerThatIsAddedHasNoBurstSavedUp() {
    var policed = new Treatment(Treatment.Queue.DEFAULT, new Police(rates(8), 0), null, null);
    var link = new SimulatedLink(POLICY);
    link.edit(PolicyEdit.put(session("b", ADDRESS, cap(100)).withTreatment(policed)));
    TrafficSource source = link.send(ADDRESS, 80_000_000, 1_000);

    link.runFor(0.02);

    assertThat(source.departures()).hasSizeBetween(20, 24);
  }

  @Test
  void aNodeThatIsUsedAgainCountsFromZeroWhileItsGroupKeepsItsTotal() {
    var link = new SimulatedLink(POLICY);
    link.edit(PolicyEdit.put(session("b", "g", ADDRESS, cap(1))));
    int node = link.node("b");
    TrafficSource source = link.send(ADDRESS, 6_000_000, 1_000);
    link.runFor(0.5);
    source.stop();
    int sentFrames = source.departures().size();

    link.edit(PolicyEdit.remove("b"));
    link.edit(PolicyEdit.put(session("c", "198.51.100.1", cap(1))));

    SessionCounts counts = link.shaper().sessions();
    assertThat(link.node("c")).isEqualTo(node);
    assertThat(counts.sentFrames(node) + counts.droppedFrames(node)).isZero();
    assertThat(counts.sentFrames(link.node("g"))).isEqualTo(sentFrames);
    assertThat(counts.queuedBytes(link.node("g"))).isZero();
  }

  @Test
  void aPolicyOutgrowsItsRoomOnlyNowAndThen() {
    var link = new SimulatedLink(POLICY);
    TrafficSource source = link.send(ADDRESS, 2_000_000, 1_000);
    int rebuilds = 0;

    for (int i = 0; i < 500; i++) {
      link.runFor(0.001);
      rebuilds += link.edit(PolicyEdit.put(session("s" + i))).isInPlace() ? 0 : 1;
    }

    assertThat(rebuilds).isBetween(1, 8);
    assertThat(link.shaper().sessions().sentFrames(link.node("a")))
        .isEqualTo(source.departures().size());
  }

  private static List<Integer> numbers(TrafficSource source) {
    return source.departures().stream().limit(480).map(Departure::number).toList();
  }
}
