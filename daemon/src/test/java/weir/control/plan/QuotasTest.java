package weir.control.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.classify.Host;
import weir.config.Settings;
import weir.control.SubscribedLink;
import weir.control.change.PolicyChange;
import weir.control.change.RateTarget;
import weir.control.override.ShareOverride;
import weir.plan.RateInForce;
import weir.plan.RateInForce.Reason;
import weir.policy.AddressText;
import weir.policy.Discipline;
import weir.policy.Prefix;
import weir.store.StateDir;

/** Quotas and schedules under real traffic, on a wall clock that the test moves. */
class QuotasTest {
  private static final String NOON = "2026-01-15T12:00+01:00";
  private static final String A = "192.0.2.7";

  @TempDir Path folder;
  private SubscribedLink link;

  @AfterEach
  void stop() {
    link.close();
  }

  @ParameterizedTest
  @EnumSource(Discipline.class)
  void aBurstAScheduleAndEachStepOfAQuotaSetTheRateInTurn(Discipline discipline) {
    start(
        "2026-01-15T17:59:56+01:00",
        "scheduler = \"%s\"\n".formatted(discipline.key())
            + session(
                """
                max = 4mbit, burst { max = 8mbit, for = 1s }, queue.limit = 20ms
                schedule { from = "18:00", to = "23:00", max = 2mbit }
                quota = [{ amount = 3MB, per = day, max = 1mbit }, { amount = 3.4MB, per = month, max = 400kbit }]
                """));
    var flow = link.down.send(A, 10_000_000, 1_000);
    link.runFor(12);
    assertThat(flow.mbps(0.1, 0.9)).isCloseTo(8, withinPercentage(3));
    assertThat(flow.mbps(2, 4)).isCloseTo(4, withinPercentage(3));
    assertThat(flow.mbps(4.25, 5.5)).isCloseTo(2, withinPercentage(3));
    // The third MB has been sent after 6 s.
    assertThat(flow.mbps(6.5, 8.5)).isCloseTo(1, withinPercentage(3));
    assertThat(flow.mbps(10, 12)).isCloseTo(0.4, withinPercentage(3));
  }

  @Test
  void anOverrideBeatsAQuotaWhichBeatsAScheduleWhichBeatsThePlan() {
    start(
        NOON,
        """
        plans.home { max = 20mbit, quota { amount = 100kB, per = month, max = 5mbit }
          schedule { from = "13:00", to = "24:00", max = 30mbit } }
        """
            + session("plan = home"));
    assertThat(why().line()).isEqualTo("its plan, home, until Thu 15 Jan 13:00");
    at("2026-01-15T13:00+01:00");
    assertThat(link.capMbps("a")).isEqualTo(30);
    assertThat(why().line()).isEqualTo("its schedule from 13:00 to 24:00, until Fri 16 Jan 00:00");

    link.deliver(DOWN, A, 120);
    assertThat(link.capMbps("a")).isEqualTo(5);
    assertThat(why().line()).isEqualTo("past its quota of 100 kB a month, until Sun 1 Feb 00:00");
    assertThat(why().quotas().get(0).usedBytes()).isEqualTo(120_000);

    link.ask("PUT", "overrides/a", "{'weight': 2}");
    assertThat(why().reason()).isEqualTo(Reason.QUOTA);
    var lifted = new ShareOverride("a", ShareOverride.Part.MAX_DOWN_BPS, 50_000_000L, null);
    link.live.apply(List.of(new PolicyChange.SetOverrides(List.of(lifted))), () -> {});
    link.runFor(1);
    assertThat(link.capMbps("a")).isEqualTo(50);
    assertThat(why().reason()).isEqualTo(Reason.OVERRIDE);
    link.live.unset("a");
    assertThat(link.capMbps("a")).isEqualTo(5);
  }

  @Test
  void noBurstLiftsAQuotasCap() {
    start(NOON, session("max = 8mbit, burst { max = 20mbit, for = 1s }, " + quota("per = day")));
    link.deliver(DOWN, A, 120);
    link.runFor(30);
    var flow = link.down.send(A, 5_000_000, 1_000);
    link.runFor(1);
    assertThat(flow.mbps(30.5, 31.5)).isCloseTo(1, withinPercentage(5));
  }

  @Test
  void bothDirectionsCountUnlessOneIsNamed() {
    start(
        NOON,
        "sessions = [{ name = a, ip = %s, %s }, { name = b, ip = 192.0.2.8, %s }]"
            .formatted(A, quota("per = day"), quota("per = day, direction = down")));
    for (String address : List.of(A, "192.0.2.8")) {
      link.deliver(DOWN, address, 60);
      link.deliver(UP, address, 60);
    }
    assertThat(link.capMbps("a")).isEqualTo(1);
    assertThat(link.capMbps("b")).isGreaterThan(100);
  }

  @Test
  void aMonthThatResetsOnThe31stEndsWithFebruary() {
    start(
        "2026-01-31T00:00+01:00", session("max = 8mbit, " + quota("per = month, reset-day = 31")));
    link.deliver(DOWN, A, 60);
    at("2026-02-27T23:59:58+01:00");
    link.deliver(DOWN, A, 60);
    assertThat(link.capMbps("a")).isEqualTo(1);
    link.runFor(1.25);
    assertThat(link.capMbps("a")).isEqualTo(8);
    assertThat(why().quotas().get(0).resets()).isEqualTo("2026-03-31T00:00:00+02:00");
  }

  @Test
  void aDayOfTwentyFiveHoursIsOneDay() {
    start("2026-10-25T00:00+02:00", session("max = 8mbit, " + quota("per = day")));
    link.deliver(DOWN, A, 120);
    at("2026-10-25T23:59+01:00");
    assertThat(link.capMbps("a")).isEqualTo(1);
    at("2026-10-26T00:00+01:00");
    assertThat(link.capMbps("a")).isEqualTo(8);
  }

  @Test
  void aClockThatIsSetBackGivesNoPeriodTwice() {
    start("2026-01-31T23:00+01:00", session("max = 8mbit, " + quota("per = month")));
    link.deliver(DOWN, A, 120);
    link.plans().save();
    at("2026-02-01T00:30+01:00");
    link.deliver(DOWN, A, 70);
    at("2026-01-31T23:30+01:00");
    assertThat(link.capMbps("a")).isEqualTo(1);
    at("2026-02-01T00:00+01:00");
    assertThat(link.capMbps("a")).isEqualTo(8);
    assertThat(why().quotas().get(0).usedBytes()).isEqualTo(70_000);
  }

  @Test
  void aRestartForgivesNobodyAndOneOverMidnightStartsTheNewDay() {
    String policy = session("max = 8mbit, " + quota("per = day"));
    start(NOON, policy);
    link.deliver(DOWN, A, 60);
    start("2026-01-15T13:00+01:00", policy);
    link.deliver(DOWN, A, 60);
    start("2026-01-15T23:59+01:00", policy);
    assertThat(link.capMbps("a")).isEqualTo(1);
    start("2026-01-16T00:01+01:00", policy);
    assertThat(link.capMbps("a")).isEqualTo(8);
  }

  @Test
  void aChangedPlanJudgesWhatWasUsedAnew() {
    start(NOON, session("max = 8mbit"));
    link.deliver(DOWN, A, 120);
    link.reload(session("max = 8mbit, " + quota("per = week")));
    assertThat(link.capMbps("a")).isEqualTo(1);
    link.reload(session("max = 8mbit, quota { amount = 1MB, per = week, max = 1mbit }"));
    assertThat(link.capMbps("a")).isEqualTo(8);
  }

  @Test
  void aHostsQuotaFollowsTheHostAndNotItsPlace() {
    String policy =
        """
        sessions = [{ name = hall, ip = 10.0.0.0/24, queue.limit = 20ms
          per-host { max = 8mbit, limit = 1, idle-timeout = 1s, %s } }]
        """
            .formatted(quota("per = day"));
    start(NOON, policy);
    for (String host : List.of("10.0.0.1", "10.0.0.2", "10.0.0.1")) {
      link.deliver(DOWN, host, 60);
      link.runFor(2);
    }
    var first = new Host(AddressText.prefix("10.0.0.1"), 0);
    var second = new Host(AddressText.prefix("10.0.0.2"), 0);
    assertThat(link.plans().rateInForce("hall", first).reason()).isEqualTo(Reason.QUOTA);
    assertThat(link.plans().rateInForce("hall", second).reason()).isEqualTo(Reason.WRITTEN);

    start(NOON, policy);
    var past = link.down.send("10.0.0.1", 4_000_000, 1_000);
    link.runFor(2);
    past.stop();
    link.runFor(1);
    assertThat(past.mbps(0.5, 2)).isCloseTo(1, withinPercentage(3));
    long sentBytes = 120_000 + 1_000L * past.departures().size();
    assertThat(link.usage("10.0.0.1").downBytes()).isEqualTo(sentBytes);
    assertThat(link.usage("hall").downBytes()).isEqualTo(sentBytes + 60_000);

    at("2026-01-16T00:00+01:00");
    var forgiven = link.down.send("10.0.0.1", 400_000, 1_000);
    link.runFor(1);
    assertThat(link.live.plan().outline().sessionCount()).isEqualTo(2);
    assertThat(link.usage("10.0.0.1").downBytes())
        .isEqualTo(sentBytes + 1_000L * forgiven.departures().size());
  }

  @Test
  void schedulesReachTheLinkGroupsAndHostsAndEndWithTheirKeys() {
    String policy =
        """
        night { from = "22:00", to = "06:00" }
        link.schedule = ${night} { rate = 50mbit }
        groups = [{ name = g, max = 10mbit, schedule = ${night} { max = 40mbit } }]
        sessions = [{ name = hall, parent = g, ip = 10.0.0.0/24
          per-host { max = 1mbit, schedule = ${night} { max = 3mbit } } }]
        """;
    start("2026-01-15T23:00+01:00", policy);
    var flow = link.down.send("10.0.0.1", 4_000_000, 1_000);
    link.runFor(1);
    assertThat(flow.mbps(0.25, 1)).isCloseTo(3, withinPercentage(3));
    assertThat(link.capMbps("g")).isEqualTo(40);
    assertThat(link.live.plan().policy().link().rate().downBps()).isEqualTo(50_000_000);

    link.reload(policy.replace("22:00", "23:30"));
    link.runFor(1);
    assertThat(flow.mbps(1.25, 2)).isCloseTo(1, withinPercentage(3));
    at("2026-01-15T23:30+01:00");
    assertThat(link.capMbps("g")).isEqualTo(40);
    link.reload("groups = [{ name = g, max = 10mbit }]");
    assertThat(link.capMbps("g")).isEqualTo(10);
    assertThat(link.live.plan().policy().link().rate().downBps()).isEqualTo(100_000_000);
    assertThat(link.live.misfits()).isEmpty();
  }

  @Test
  void anOverrideThatIsHeldBackIsNotGivenAsTheReason() {
    start(NOON, session("max = 8mbit"));
    link.ask("PUT", "overrides/a", "{'max': '100kbit'}");
    assertThat(why().reason()).isEqualTo(Reason.OVERRIDE);
    link.reload("scheduler = qos-fq\n" + session("min = 4mbit, max = 8mbit, delay-bound = 20ms"));
    assertThat(link.capMbps("a")).isEqualTo(8);
    assertThat(why().reason()).isEqualTo(Reason.WRITTEN);
  }

  @Test
  void aQuotaThatIsLoweredBitesOnThoseWhoWereFarFromTheOldOne() {
    String policy =
        """
        plans.p.quota { amount = %s, per = week, max = 1mbit }
        sessions = [{ name = a, ip = 192.0.2.7, plan = p }, { name = b, ip = 192.0.2.8, plan = p }
          { name = hall, ip = 10.0.0.0/28, per-host { plan = p } }]
        """;
    start(NOON, policy.formatted("1GB"));
    link.deliver(DOWN, "192.0.2.8", 120);
    link.deliver(DOWN, A, 60);
    link.deliver(DOWN, "10.0.0.1", 60);
    link.reload(policy.formatted("100kB"));
    assertThat(link.capMbps("b")).isEqualTo(1);
    for (String address : List.of(A, "10.0.0.1")) {
      link.deliver(DOWN, address, 20);
      link.deliver(DOWN, address, 20);
    }
    assertThat(link.capMbps("a")).isEqualTo(1);
    assertThat(link.capMbps("10.0.0.1")).isEqualTo(1);
  }

  @Test
  void aSessionThatHasSentAndIsThenGivenAQuotaIsJudgedByIt() {
    start(NOON, "plans.p." + quota("per = day"));
    link.ask("PUT", "sessions/a", "{'ip': '192.0.2.7'}");
    link.deliver(DOWN, A, 60);
    link.ask("PUT", "sessions/a", "{'ip': '192.0.2.7', 'plan': 'p'}");
    link.deliver(DOWN, A, 60);
    assertThat(link.capMbps("a")).isEqualTo(1);
  }

  @Test
  void whenTimeIsUpTheRestWaitForTheNextTurn() {
    int count = Quotas.LEAST_JUDGED + 10;
    start(
        NOON,
        "sessions = [{ name = a, ip = 10.0.0.0/23, per-host { %s } }]"
            .formatted(quota("per = day")));
    var usage = new UsageKeeper(new StateDir(folder, false), Settings.DEFAULT.usage());
    var quotas = new Quotas(link.live, usage);
    LocalDate today = LocalDate.of(2026, 1, 15);
    for (int n = 0; n < count; n++) {
      var host = new RateTarget.Host("a", new Host(Prefix.ipv4(0x0a00_0000 + n, 32), 0));
      var unused =
          usage
              .ledger()
              .line(TargetTerms.account(host), false, List.of())
              .add(today, 0, DOWN, 100_000);
      quotas.onUse(host);
    }
    int sessions = link.live.plan().outline().sessionCount();
    quotas.enforce(today, Duration.ZERO);
    assertThat(link.live.plan().outline().sessionCount() - sessions).isEqualTo(Quotas.LEAST_JUDGED);
    quotas.enforce(today, Duration.ZERO);
    assertThat(link.live.plan().outline().sessionCount() - sessions).isEqualTo(count);
  }

  private void start(String time, String configuration) {
    if (link != null) {
      link.close();
    }
    link = new SubscribedLink(folder, time, configuration);
  }

  private void at(String time) {
    link.setClock(time);
    link.runFor(0.25);
  }

  private RateInForce why() {
    return link.plans().rateInForce("a", null);
  }

  private static String session(String keys) {
    return "sessions = [{ name = a, ip = %s\n %s }]".formatted(A, keys);
  }

  private static String quota(String keys) {
    return "quota { amount = 100kB, max = 1mbit, %s }".formatted(keys);
  }
}
