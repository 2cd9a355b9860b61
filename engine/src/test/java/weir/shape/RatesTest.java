package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;
import static weir.policy.Policies.withExempt;
import static weir.policy.Policies.withOverhead;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.frame.Frames;
import weir.policy.Discipline;
import weir.policy.Link;
import weir.policy.Policy;
import weir.policy.Session;
import weir.shape.SimulatedLink.TrafficSource;

/** Rates through the whole shaper, on a loop that wakes late as a real one does. */
class RatesTest {
  @Test
  void weightsDivideTheLinkAndACapHandsItsSurplusOn() {
    var link =
        lateLink(
            policy(
                10,
                session("a", "192.0.2.1", share(0, NO_CAP, 10)),
                session("b", "192.0.2.2", share(0, NO_CAP, 15)),
                session("c", "192.0.2.3", share(0, 3, 25)),
                session("d", "192.0.2.4", share(0, NO_CAP, 50))));
    TrafficSource a = link.send("192.0.2.1", 6_000_000, 200);
    TrafficSource b = link.send("192.0.2.2", 6_000_000, 1514);
    TrafficSource c = link.send("192.0.2.3", 6_000_000, 700);
    TrafficSource d = link.send("192.0.2.4", 6_000_000, 1000);

    link.runFor(5);
    d.stop();
    link.runFor(5);

    assertRates(List.of(a, b, c, d), 1, 5, 1, 1.5, 2.5, 5);
    assertRates(List.of(a, b, c), 6, 10, 2.8, 4.2, 3);
  }

  @Test
  void capsSideBySideAreExactAndHoldInEveryWindow() {
    double[] capsMbps = {0.064, 1, 20, 200};
    Session[] sessions = new Session[capsMbps.length];
    for (int i = 0; i < sessions.length; i++) {
      sessions[i] = session("s" + i, "192.0.2." + i, cap(capsMbps[i]));
    }
    var link = lateLink(policy(1_000, sessions));
    List<TrafficSource> sources = new ArrayList<>();
    for (int i = 0; i < sessions.length; i++) {
      sources.add(link.send("192.0.2." + i, (long) (1.3e6 * capsMbps[i]), i == 0 ? 100 : 1514));
    }

    link.runFor(7);

    assertRates(sources, 2, 7, capsMbps);
    for (int i = 0; i < sessions.length; i++) {
      assertWithinAllowance(sources.get(i), capsMbps[i]);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aGroupsCapHoldsWhileItsMembersPassAndQueueByTurns(Discipline discipline) {
    var link =
        lateLink(
            policy(
                    100,
                    List.of(group("g", null, cap(10))),
                    session("thin", "g", "192.0.2.1", cap(NO_CAP)),
                    session("capped", "g", "192.0.2.2", cap(4)),
                    session("free", "192.0.2.3", cap(NO_CAP)))
                .withDiscipline(discipline));
    TrafficSource thin = link.send("192.0.2.1", 1_000_000, 300);
    TrafficSource capped = link.send("192.0.2.2", 8_000_000, 1514);
    TrafficSource free = link.send("192.0.2.3", 30_000_000, 1000);

    link.runFor(5);

    assertRates(List.of(thin, capped, free), 1, 5, 1, 4, 30);
  }

  @Test
  void aStallIsNotFollowedByAFlood() {
    var link = lateLink(policy(100, session("a", "192.0.2.1", cap(40))));
    TrafficSource capped = link.send("192.0.2.1", 60_000_000, 1514);
    TrafficSource other = link.send("192.0.2.2", 90_000_000, 1514);

    link.runFor(1);
    link.stall(Duration.ofMillis(300));
    link.runFor(1);

    assertWithinAllowance(capped, 40);
    assertWithinAllowance(other, 100);
    assertThat(link.shaper().linkCounts().skippedNanos()).isBetween(297_000_000L, 300_000_000L);
    assertRates(List.of(capped, other), 1.4, 2.3, 40, 60);
  }

  @Test
  void overheadIsChargedButNotCountedAsBytesSent() {
    var link = lateLink(withOverhead(policy(8.4), Link.Overhead.ETHERNET));
    TrafficSource source = link.send("192.0.2.1", 10_000_000, 60);

    link.runFor(2);

    assertRates(List.of(source), 1, 2, 6);
    assertThat(link.shaper().sessions().sentBytes(link.node("default")))
        .isEqualTo(60L * source.departures().size());
  }

  @Test
  void exemptTrafficIsNeitherCappedNorCharged() {
    var link =
        lateLink(withExempt(policy(10, session("a", "192.0.2.1", cap(10))), "198.51.100.0/24"));
    TrafficSource exempt =
        link.send(Frames.udp("198.51.100.1", "192.0.2.1").length(1000), 50_000_000);
    TrafficSource shaped = link.send("192.0.2.1", 20_000_000, 1000);

    link.runFor(2);

    assertRates(List.of(exempt, shaped), 1, 2, 50, 10);
  }

  /** Timers fire up to 1.5 ms late. */
  static SimulatedLink lateLink(Policy policy) {
    var link = new SimulatedLink(policy, Shaper.CATCH_UP_NANOS, 32 << 20);
    var random = new Random(1);
    link.wakeLate(
        () -> random.nextInt(20) == 0 ? random.nextInt(1_500_000) : random.nextInt(80_000));
    return link;
  }

  static void assertRates(
      List<TrafficSource> sources, double from, double to, double... expectedMbps) {
    for (int i = 0; i < expectedMbps.length; i++) {
      assertThat(sources.get(i).mbps(from, to))
          .as("source %d", i)
          .isCloseTo(expectedMbps[i], withinPercentage(0.5));
    }
  }

  /**
   * The promise of wf2q-m: the cap's worth of the window and of 2 ms more, and three full frames.
   */
  static void assertWithinAllowance(TrafficSource source, double capMbps) {
    assertThat(source.worstExcessBytes((long) (capMbps * 1e6)))
        .isLessThanOrEqualTo(capMbps * 1e6 / 8 * 0.002 + 3 * 1514 + 1);
  }
}
