package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Discipline.QOS_FQ;
import static weir.schedule.Examples.IN_ORDER;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.policy.Treatment;
import weir.policy.Tree;

/** At 8 Mbit/s, a frame of 1,000 bytes takes the paper's unit of time: here a millisecond. */
class QosFqTest {
  private static final int[] SIZES = {200, 1500, 700, 1000};

  @ParameterizedTest
  @CsvSource({"0, 2, 5", "16, 7, 11"})
  void aBurstIsDeferredByItsSlack(int boundMillis, long firstMillis, long secondMillis) {
    Treatment treatment = boundMillis == 0 ? IN_ORDER : realTime(boundMillis, 2000);
    Tree tree = link(8, 1000).min(4).session(2, NO_CAP, 1, treatment).min(2).tree();
    var link = new Testbench(QOS_FQ, tree).recording();
    link.offer(1, 20, 1000);
    link.offer(2, 2, 1000);

    link.run(SECOND);

    assertThat(link.departures().stream().filter(d -> d.session() == 2).map(d -> d.endNanos()))
        .containsExactly(firstMillis * MILLISECOND, secondMillis * MILLISECOND);
  }

  @Test
  void withNoBoundsSpareCapacityGoesByShare() {
    assertRates(link(20, 1514).fourSessions(), 2.571, 3.6, 11.829, 2);
  }

  @Test
  void aRealTimeSessionLeavesTheSpareCapacityToBestEffort() {
    Examples sessions =
        link(20, 1514).min(1).min(2).session(10, NO_CAP, 1, realTime(50, 0)).session(1, 2, 1);

    assertRates(sessions, 2.708, 3.792, 11.5, 2);
  }

  @Test
  void weightsAndCapsShareAsUnderTheOthers() {
    Testbench link =
        link(10, 1514).weight(10).weight(15).session(0, 3, 25).weight(50).greedy(QOS_FQ, SIZES);

    assertMbps(link.measureMbps(3 * SECOND), 0.01, 1, 1.5, 2.5, 5);
    link.silence(4);
    link.run(SECOND);
    assertMbps(link.measureMbps(3 * SECOND), 0.01, 2.8, 4.2, 3, 0);
  }

  @Test
  void capsNest() {
    Examples campus = link(100, 1514).group(0, 30).group(0, 12).session(0, 2, 1).weight(1);
    campus.under(1).min(10).under(Tree.ROOT).weight(1);

    // With its members' minimum of 10, the campus has a share of 55 and so reaches its cap.
    assertRates(campus, 2, 8, 20, 70);
  }

  @Test
  void aRaisedMinimumAppliesAtOnce() {
    Testbench link = link(20, 1514).min(0.001).min(19.999).greedy(QOS_FQ, 1000);
    link.run(SECOND);

    link.reload(link(20, 1514).min(15).min(5).tree());

    assertMbps(link.measureMbps(100 * MILLISECOND), 0.15, 15, 5);
  }

  @Test
  void reloadsDoNotDeferABurstAgain() {
    Tree tree = link(8, 1000).min(6).session(2, NO_CAP, 1, realTime(50, 2000)).tree();
    var link = new Testbench(QOS_FQ, tree);
    link.greedy(1, 1000);
    link.offer(2, 2, 1000);
    link.every(10 * MILLISECOND, () -> link.reload(tree));

    link.run(SECOND);

    assertThat(link.meter(2).worstDelayNanos).isBetween(40 * MILLISECOND, 50 * MILLISECOND);
  }

  /** As published, the scheme makes this frame wait 3 ms after 3 frames and 301 ms after 400. */
  @ParameterizedTest
  @CsvSource({"3, 1", "400, 100"})
  void aLongRunOfOneSessionDoesNotDelayANewcomer(int frames, long arrivalMillis) {
    var link = new Testbench(QOS_FQ, link(8, 1000).min(2).min(6).tree());
    link.offer(1, frames, 1000);
    link.at(arrivalMillis * MILLISECOND, () -> link.offer(2, 1000));

    link.run(SECOND);

    assertThat(link.meter(2).worstDelayNanos).isEqualTo(MILLISECOND);
  }

  /**
   * Each row is a way in which the published scheme misses the second session's bound: by a stale
   * tag, by a clock that falls back, and by a forgotten rival. Arrivals are session@milliseconds.
   */
  @ParameterizedTest
  @CsvSource({
    "2, 4, 1@0 3@0 1@1.5 1@1.5 2@1.5",
    "2, 4, 3@0 2@0.5 1@3 1@3 1@3 2@3",
    "4, 7, 1@0 2@0 1@0.5 1@0.5 1@0.5 1@0.5 1@0.5"
  })
  void theBoundHoldsWhereThePublishedSchemeBreaksIt(double mbps, int millis, String arrivals) {
    Examples sessions = link(8, 1000).min(mbps).session(4, NO_CAP, 1, realTime(millis, 1000));
    if (mbps < 4) {
      sessions.session(2, NO_CAP, 1, realTime(26, 1000));
    }
    var link = new Testbench(QOS_FQ, sessions.tree());
    for (String arrival : arrivals.split(" ", -1)) {
      long atNanos = (long) (Double.parseDouble(arrival.substring(2)) * MILLISECOND);
      link.at(atNanos, () -> link.offer(arrival.charAt(0) - '0', 1000));
    }

    link.run(SECOND);

    assertThat(link.meter(2).worstDelayNanos).isBetween(MILLISECOND, millis * MILLISECOND);
  }

  /** As published, the first gets nothing from 20 to 40. */
  @Test
  void spareServiceIsNotHeldAgainstASession() {
    var link = new Testbench(QOS_FQ, link(8, 1000).min(4).min(4).tree()).recording();
    link.offer(1, 60, 1000);
    link.at(20 * MILLISECOND, () -> link.offer(2, 40, 1000));

    link.run(SECOND);

    assertThat(link.order(40)).isEqualTo("1".repeat(20) + "21".repeat(10));
  }

  static Treatment realTime(int boundMillis, long burstBytes) {
    var bound = new Treatment.DelayBound(Duration.ofMillis(boundMillis), burstBytes);
    return new Treatment(Treatment.Queue.DEFAULT, null, bound, null);
  }

  private static void assertRates(Examples tree, double... mbps) {
    Testbench link = tree.greedy(QOS_FQ, SIZES);
    link.run(SECOND);
    assertMbps(link.measureMbps(3 * SECOND), 0.01, mbps);
  }
}
