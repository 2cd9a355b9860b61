package weir.config;

import static java.time.DayOfWeek.FRIDAY;
import static java.time.DayOfWeek.MONDAY;
import static java.time.DayOfWeek.SATURDAY;
import static java.time.DayOfWeek.SUNDAY;
import static java.time.DayOfWeek.WEDNESDAY;
import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.read;
import static weir.config.Configs.refusal;
import static weir.config.Configs.warnings;

import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.BurstCap;
import weir.policy.Direction;
import weir.policy.Quota;
import weir.policy.RateWindow;
import weir.policy.Rates;
import weir.policy.Session;
import weir.policy.Terms;
import weir.policy.Treatment.QueueKind;

class PlanKeysTest {
  private static final String HOME =
      """
      time-zone = "Europe/Prague"
      groups = [{ name = flats }]
      plans.home {
        parent = flats, queue = fifo, min = 5mbit, max { down = 100mbit, up = 20mbit }
        burst { max { down = 300mbit }, for = 10s }
        quota = [{ amount = 1.5TB, per = month, reset-day = 31, direction = down, max = 10mbit }]
        schedule = [{ days = ["fri-mon", wed], from = "18:00", to = "24:00", max { down = 50mbit } }]
        percentile = 95
      }
      """;

  @Test
  void aSessionHasEveryKeyOfItsPlan() {
    Config config = read(HOME + "sessions = [{ name = a, ip = 192.0.2.7, plan = home }]");
    Session session = config.policy().sessions().get(0);
    assertThat(config.catalog().timeZone()).isEqualTo(ZoneId.of("Europe/Prague"));
    assertThat(session.parent()).isEqualTo("flats");
    assertThat(session.treatment().queue().kind()).isEqualTo(QueueKind.FIFO);
    assertThat(session.share().max()).isEqualTo(new Rates(100_000_000, 20_000_000));
    assertThat(session.share().burst())
        .isEqualTo(new BurstCap(new Rates(300_000_000, 0), Duration.ofSeconds(10)));
    assertThat(session.terms().plan()).isEqualTo("home");
    assertThat(session.terms().percentile()).isEqualTo(95);
    assertThat(session.terms().quotas())
        .containsExactly(
            new Quota(
                1_500_000_000_000L,
                Quota.Period.MONTH,
                31,
                Direction.DOWN,
                Rates.both(10_000_000)));
    RateWindow window = session.terms().schedule().get(0);
    assertThat(window.days()).containsOnly(FRIDAY, SATURDAY, SUNDAY, MONDAY, WEDNESDAY);
    assertThat(window.to()).isEqualTo(LocalTime.MIDNIGHT);
    assertThat(window.change().applyTo(session.share()).max())
        .isEqualTo(new Rates(50_000_000, 20_000_000));
  }

  @Test
  void ownKeysWinEvenWhereTheySayNone() {
    Session session =
        only(
            HOME
                + """
                sessions = [{ name = a, ip = 192.0.2.7, plan = home, max { down = unlimited, up = 1mbit }
                  burst = none, quota = [], schedule = [], percentile = none, queue = fq-codel }]
                """);
    assertThat(session.share().max()).isEqualTo(new Rates(Rates.UNLIMITED_BPS, 1_000_000));
    assertThat(session.share().min()).isEqualTo(new Rates(5_000_000, 1_000_000));
    assertThat(session.share().burst()).isNull();
    assertThat(session.terms())
        .isEqualTo(new Terms("home", Terms.NONE.quotas(), Terms.NONE.schedule(), 0));
    assertThat(session.treatment().queue().kind()).isEqualTo(QueueKind.FQ_CODEL);
  }

  @Test
  void aPlanInPerHostIsEachHostsAndNotTheSessions() {
    Session session =
        only(HOME + "sessions = [{ name = a, ip = 10.0.0.0/28, per-host { plan = home } }]");
    assertThat(session.share().max()).isEqualTo(Rates.UNLIMITED);
    assertThat(session.terms()).isEqualTo(Terms.NONE);
    assertThat(session.perHost().share().max().downBps()).isEqualTo(100_000_000);
    assertThat(session.perHost().terms().quotas()).hasSize(1);
    assertThat(session.treatment().queue().kind()).isEqualTo(QueueKind.FIFO);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plans.gold { max = 7mbit }\n x = ${plans.gold}",
        "plans.gold { max = 7mbit, label = Gold }, plans.n = 3, plans.l = [1]\n x = ${plans.gold}",
        "plans = 7mbit\n x { max = ${plans} }",
        "plans = [{ name = g }]\n x { max = 7mbit }\n groups = ${plans}",
        "time-zone = west\n x { max = 7mbit, label = ${time-zone} }",
        "time-zone { max = 7mbit }\n x = ${time-zone}",
        "api { max = 7mbit }\n x = ${api}",
        "api = 7mbit\n x { max = ${api} }",
        "api { token-file = t, rate = 7mbit }\n x { max = ${api.rate} }",
        "usage { max = 7mbit }\n x = ${usage}"
      })
  void aVariableThatHasTheNameOfAKeyMeansWhatItsAuthorMeant(String variables) {
    Config config = read(variables + "\nsessions = [${x} { name = a, ip = 192.0.2.7 }]");
    Session session = config.policy().sessions().get(0);
    assertThat(session.share().max()).isEqualTo(Rates.both(7_000_000));
    assertThat(session.terms()).isEqualTo(Terms.NONE);
    assertThat(config.settings()).isEqualTo(read("").settings());
    assertThat(warnings(config)).isEmpty();
  }

  @Test
  void plansMayBeBuiltFromOneAnother() {
    Session session =
        only(
            """
            plans.home { max = 7mbit, weight = 2 }
            plans.plus = ${plans.home} { max = 9mbit }
            sessions = [{ name = a, ip = 192.0.2.7, plan = plus }]
            """);
    assertThat(session.share().max()).isEqualTo(Rates.both(9_000_000));
    assertThat(session.share().weight()).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          plans.home {}, default.plan = hmoe | default.plan: there is no plan "hmoe"; did you mean "home"?
          plans.home { ip = 10.0.0.1 } | unknown key "ip" in plans.home
          time-zone = "Europe/Prag" | did you mean "Europe/Prague"?
          default.burst = 15k | a burst is a rate for a time
          default.burst { max = 1mbit } | default.burst.for is missing
          default.quota { amount = 5G, per = day, max = 1mbit } | "5G" is not an amount
          default.quota { amount = 0GB, per = day, max = 1mbit } | from 1 B to
          default.quota { amount = 5GB, per = day } | default.quota.max is missing
          default.quota { amount = 5GB, per = year, max = 1mbit } | the choices are day, week, month
          default.quota { amount = 5GB, per = month, reset-day = 32, max = 1mbit } | from 1 to 31
          default.quota { amount = 5GB, per = day, reset-day = 2, max = 1mbit } | resets at midnight
          default.schedule { from = "8:00", to = "25:00", max = 1mbit } | "25:00" is not a time of day
          default.schedule { from = "8:00", to = "9:00" } | default.schedule.max is missing
          default.schedule { from = "8:00", to = "9:00", days = mo-fr, weight = 2 } | "fr" is not a day
          link.schedule { from = "8:00", to = "9:00", rate = unlimited } | link.schedule.rate
          default.percentile = 90 | neither 95 nor none
          api {} | api.token-file is missing
          http.tls.key = k.pem | http.tls.certificate is missing
          """)
  void aMistakeIsNamedWithItsLine(String text, String cause) {
    assertThat(refusal(() -> read(text))).startsWith("w.conf:2: ").contains(cause);
  }

  @Test
  void aTokenOnAPlainListenerBeyondLoopbackIsWarnedOf() {
    String token = "api.token-file = api.token\n";
    String open = "http.listen = \"192.0.2.1:9847\"\n";
    assertThat(read(token).settings().api().tokenFile()).isEqualTo(Path.of("api.token"));
    assertThat(warnings(read(token))).isEmpty();
    assertThat(warnings(read(token + open))).singleElement().asString().contains("in the clear");
    assertThat(warnings(read(token + open + "http.tls { certificate = c, key = k }"))).isEmpty();
  }

  @Test
  void withTheApiOnASessionMayWaitForAnAddress() {
    String waiting = "sessions = [{ name = a }]\n";
    assertThat(warnings(read(waiting))).singleElement().asString().contains("no frame reaches it");
    assertThat(warnings(read(waiting + "api.token-file = t"))).isEmpty();
  }

  private static Session only(String text) {
    return read(text).policy().sessions().get(0);
  }
}
