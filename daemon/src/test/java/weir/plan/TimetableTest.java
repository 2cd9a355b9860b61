package weir.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.refusal;

import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Configs;
import weir.policy.Policy;
import weir.policy.Quota;
import weir.policy.RateWindow;
import weir.policy.Rates;

/** In Prague, 02:00 becomes 03:00 on 29 March 2026, and 03:00 becomes 02:00 on 25 October. */
class TimetableTest {
  private static final ZoneId PRAGUE = ZoneId.of("Europe/Prague");

  @ParameterizedTest
  @CsvSource({
    "mon-fri, 18:00, 23:00, 2026-03-06T17:59:59+01:00, false, 2026-03-06T18:00+01:00",
    "mon-fri, 18:00, 23:00, 2026-03-06T18:00+01:00, true, 2026-03-06T23:00+01:00",
    "mon-fri, 18:00, 23:00, 2026-03-06T23:00+01:00, false, 2026-03-09T18:00+01:00",
    // A window belongs to the day on which it opens.
    "fri, 22:00, 06:00, 2026-03-06T05:00+01:00, false, 2026-03-06T22:00+01:00",
    "fri, 22:00, 06:00, 2026-03-07T05:00+01:00, true, 2026-03-07T06:00+01:00",
    "fri, 22:00, 06:00, 2026-03-07T06:00+01:00, false, 2026-03-13T22:00+01:00",
    "sat-sun, 00:00, 24:00, 2026-03-07T12:00+01:00, true, 2026-03-09T00:00+01:00",
    "mon-sun, 00:00, 24:00, 2026-03-07T12:00+01:00, true,",
    // The hour that is left out.
    "mon-sun, 02:30, 06:00, 2026-03-29T01:00+01:00, false, 2026-03-29T03:00+02:00",
    "mon-sun, 22:00, 02:30, 2026-03-29T01:00+01:00, true, 2026-03-29T03:00+02:00",
    "mon-sun, 02:10, 02:50, 2026-03-29T01:00+01:00, false, 2026-03-30T02:10+02:00",
    // The hour that comes twice.
    "mon-sun, 22:00, 06:00, 2026-10-25T01:00+02:00, true, 2026-10-25T06:00+01:00",
    "mon-sun, 22:00, 02:30, 2026-10-25T02:45+02:00, false, 2026-10-25T02:00+01:00",
    "mon-sun, 22:00, 02:30, 2026-10-25T02:15+01:00, true, 2026-10-25T02:30+01:00"
  })
  void aWindowFollowsTheWallClock(
      String days,
      String from,
      String to,
      OffsetDateTime now,
      boolean isOpen,
      OffsetDateTime next) {
    List<RateWindow> schedule =
        read("default.schedule { days = %s, from = \"%s\", to = \"%s\", max = 1mbit }"
                .formatted(days, from, to))
            .policy()
            .fallback()
            .terms()
            .schedule();
    var timetable = new Timetable(now.toInstant(), PRAGUE);
    assertThat(timetable.open(schedule) != null).isEqualTo(isOpen);
    assertThat(timetable.nextChange(schedule)).isEqualTo(next == null ? null : next.toInstant());
  }

  @Test
  void anHoursPolicyHasTheFirstOpenWindowOfTheLinkAndOfEveryMember() {
    Config config =
        read(
            """
            time-zone = "Europe/Prague"
            night { from = "22:00", to = "06:00" }
            link.schedule = ${night} { rate { up = 2gbit } }
            groups = [{ name = g, min = 9mbit, schedule = ${night} { max = 3mbit } }]
            sessions = [{ name = s, ip = 10.0.0.0/28
              schedule = [${night} { weight = 4 }, ${night} { weight = 5 }]
              per-host { max = 1mbit, schedule = ${night} { max = unlimited } } }]
            """);
    assertThat(Timetable.at(config, Instant.parse("2026-03-06T20:59:59Z")).policy())
        .isEqualTo(config.policy());
    Policy night = Timetable.at(config, Instant.parse("2026-03-06T21:00:00Z")).policy();
    assertThat(night.link().rate()).isEqualTo(new Rates(1_000_000_000, 2_000_000_000));
    assertThat(night.groups().get(0).share().min()).isEqualTo(Rates.both(3_000_000));
    assertThat(night.sessions().get(0).share().weight()).isEqualTo(4);
    assertThat(night.sessions().get(0).perHost().share().max()).isEqualTo(Rates.UNLIMITED);
  }

  @ParameterizedTest
  @CsvSource({
    "MONTH, 1, 2026-12-31, 2026-12-01, 2027-01-01",
    "MONTH, 15, 2026-01-14, 2025-12-15, 2026-01-15",
    "MONTH, 31, 2026-02-27, 2026-01-31, 2026-02-28",
    "MONTH, 31, 2026-02-28, 2026-02-28, 2026-03-31",
    "MONTH, 31, 2026-03-30, 2026-02-28, 2026-03-31",
    "MONTH, 30, 2028-02-28, 2028-01-30, 2028-02-29",
    "WEEK, 1, 2026-03-08, 2026-03-02, 2026-03-09",
    "WEEK, 7, 2026-03-08, 2026-03-08, 2026-03-15",
    "DAY, 1, 2026-02-28, 2026-02-28, 2026-03-01"
  })
  void aQuotasPeriodsLeaveNoDayOut(
      Quota.Period per, int resetDay, LocalDate day, LocalDate start, LocalDate next) {
    var quota = new Quota(1, per, resetDay, null, Rates.UNLIMITED);
    assertThat(quota.start(day)).isEqualTo(start);
    assertThat(quota.nextStart(day)).isEqualTo(next);
  }

  @ParameterizedTest
  @CsvSource({
    "9:30, 2026-03-06T08:30:00Z",
    "Sat 19:30, 2026-03-07T18:30:00Z",
    "thursday 19:30, 2026-03-12T18:30:00Z",
    "2026-07-01, 2026-06-30T22:00:00Z",
    "2026-07-01 19:30, 2026-07-01T17:30:00Z",
    "2026-07-01T19:30:15Z, 2026-07-01T19:30:15Z",
    "2026-07-01T19:30-04:00, 2026-07-01T23:30:00Z"
  })
  void aTimeIsOnTheConfiguredWallClockUnlessItHasAnOffset(String text, Instant meant) {
    assertThat(TimeText.parse(text, PRAGUE, Instant.parse("2026-03-06T12:00:00Z")))
        .isEqualTo(meant);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "t", "evening", "25:00", "2026-02-30", "19"})
  void whatIsNoTimeIsRefused(String text) {
    assertThat(refusal(() -> TimeText.parse(text, PRAGUE, Instant.EPOCH))).contains("not a time");
  }

  private static Config read(String text) {
    return ConfigReader.read("w.conf", Configs.LINK + text);
  }
}
