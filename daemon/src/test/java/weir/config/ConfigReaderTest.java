package weir.config;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.members;
import static weir.config.Configs.read;
import static weir.config.Configs.refusal;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.policy.Discipline;
import weir.policy.Link;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Treatment;

class ConfigReaderTest {
  static final String EVERY_KEY =
      """
      link {
        lan = "tap:in", wan = "xdp:eth2", overhead = ethernet, buffer = 64MiB, readers = 2
        rate { down = 4.3gbit, up = 2.2gbit }
      }
      scheduler = "wf2q+"
      groups = [{ name = g, min = 5mbit, max { up = 9mbit }, weight = 3 }]
      sessions = [
        { name = 007, label = "A \\"b\\"", parent = g, ip = "192.0.2.0/24"
          mac = ["02:00:5e:00:53:01"], vlan = [100.10, 7]
          match = [{ protocol = udp, port = [53, 5060-5061], dscp = ef, remote = "10.0.0.0/8", vlan = 5 }]
          per-host { max = 2mbit, by = mac, ipv6-prefix = 56, limit = 9, idle-timeout = 90s }
          queue { type = fifo, limit = 20ms }, police { rate = 3mbit, burst = 9kB }
          delay-bound = 1s, delay-burst = 4KiB
          mk { pattern = OMM, deadline = 40ms, burst = 0 } }
      ]
      default { max = 1mbit, queue.limit = 64kB, mk { m = 3, k = 5, deadline = 1s, mandatory-dscp = [af41] } }
      exempt = ["203.0.113.0/24"]
      http.listen = "[::1]:9000"
      control.socket = run/weir.sock
      state-dir = /srv/weir
      metrics { sessions = all, hosts = true }
      """;

  @Test
  void theLinkAloneIsAWholeConfiguration() {
    Config config = read("");

    assertThat(config.policy().discipline()).isEqualTo(Discipline.WF2Q_M);
    assertThat(config.policy().fallback()).isEqualTo(Session.DEFAULT);
    assertThat(config.settings()).isEqualTo(Settings.DEFAULT);
    assertThat(config.warnings()).isEmpty();
  }

  @Test
  void everyKeyReachesThePolicy() {
    Policy policy = ConfigReader.read("w.conf", EVERY_KEY).policy();
    Session session = policy.sessions().get(0);

    assertThat(policy.link())
        .isEqualTo(
            new Link(
                Link.Mode.WIRE,
                new Link.Port(Link.Port.Kind.TAP, "in"),
                new Link.Port(Link.Port.Kind.XDP, "eth2"),
                new Rates(4_300_000_000L, 2_200_000_000L),
                Link.Overhead.ETHERNET));
    assertThat(policy.discipline()).isEqualTo(Discipline.WF2Q_PLUS);
    assertThat(policy.groups().get(0).share())
        .isEqualTo(new Share(Rates.both(5_000_000), new Rates(Rates.UNLIMITED_BPS, 9_000_000), 3));
    assertThat(List.of(session.name(), session.label(), session.parent()))
        .containsExactly("007", "A \"b\"", "g");
    assertThat(session.selectors())
        .containsExactly(
            new Selector.Ip(Prefix.ipv4(0xc0000200, 24), at(8)),
            new Selector.Mac(0x02005e005301L, at(9)),
            new Selector.Vlan(new Selector.VlanId(100, 10), at(9)),
            new Selector.Vlan(new Selector.VlanId(7, Selector.VlanId.ANY_INNER), at(9)),
            new Selector.Match(
                List.of(17),
                List.of(new Selector.PortRange(53, 53), new Selector.PortRange(5060, 5061)),
                List.of(46),
                List.of(Prefix.ipv4(0x0a000000, 8)),
                List.of(new Selector.VlanId(5, Selector.VlanId.ANY_INNER)),
                at(10)));
    assertThat(session.perHost())
        .isEqualTo(
            new PerHost(
                new Share(Rates.ZERO, Rates.both(2_000_000), 1),
                true,
                56,
                9,
                Duration.ofSeconds(90)));
    assertThat(session.treatment())
        .isEqualTo(
            new Treatment(
                new Treatment.Queue(Treatment.QueueKind.FIFO, Duration.ofMillis(20), 0),
                new Treatment.Police(Rates.both(3_000_000), 9_000),
                new Treatment.DelayBound(Duration.ofSeconds(1), 4_096),
                new Treatment.Mk(
                    2, 3, 0b110, List.of(), Duration.ofMillis(40), Duration.ofMillis(20), 0)));
    assertThat(policy.fallback().treatment().queue().limitBytes()).isEqualTo(64_000);
    assertThat(policy.fallback().treatment().mk().mandatoryDscps()).containsExactly(34);
    assertThat(policy.exempt().get(0).prefix()).hasToString("203.0.113.0/24");
  }

  @Test
  void everyKeyReachesTheSettings() {
    Settings settings = ConfigReader.read("/etc/weir/w.conf", EVERY_KEY).settings();

    assertThat(settings.httpListen()).hasToString("/[0:0:0:0:0:0:0:1]:9000");
    assertThat(settings)
        .isEqualTo(
            new Settings(
                settings.httpListen(),
                Path.of("/etc/weir/run/weir.sock"),
                Path.of("/srv/weir"),
                Settings.ALL_SESSIONS,
                true,
                64 << 20,
                2));
  }

  @Test
  void theSettingsCanBeReadFromABrokenPolicy(@TempDir Path folder) {
    Path file =
        Configs.write(folder.resolve("w.conf"), "control.socket = s\nsessions = [{ max = 5 }]");

    assertThat(ConfigReader.settings(file).controlSocket()).isEqualTo(folder.resolve("s"));
  }

  @Test
  void whatIsWrittenReadsBackTheSame() {
    Policy policy = ConfigReader.read("w.conf", EVERY_KEY).policy();

    for (String text : List.of(ConfigWriter.write(policy), ConfigWriter.json(policy))) {
      assertThat(ConfigReader.read("again.conf", text).policy())
          .usingRecursiveComparison()
          .ignoringFieldsOfTypes(Origin.class)
          .isEqualTo(policy);
    }
  }

  @Test
  void anyNameSurvivesWriting() {
    for (String name :
        List.of("true", "null-x", "1e3", "${HOME}", "a\"\\\n# b", "\u001b[2J", "幅")) {
      Policy empty = read("").policy();
      var session = Session.of(name, null, Share.DEFAULT, List.of());
      String text =
          ConfigWriter.write(
              new Policy(
                  empty.link(),
                  empty.discipline(),
                  List.of(),
                  List.of(session),
                  Session.DEFAULT,
                  List.of()));

      assertThat(ConfigReader.read("w.conf", text).policy().sessions().get(0).name())
          .isEqualTo(name);
      assertThat(text).doesNotContain("\u001b");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          sesions = []                                   | unknown key "sesions"; did you mean "sessions"?
          default { wieght = 2 }                         | "wieght" in default; did you mean "weight"?
          default { max { dwon = 1mbit } }               | did you mean "down"?
          groups = [{ name = g, delay-bound = 1s }]      | the choices are name, parent, min, max, weight
          default.max = 50                               | default.max: "50" has no unit
          default.max = [1mbit]                          | expected one value, and found a list
          default = 5mbit                                | expected keys in { }
          default.weight = 1.5                           | not a whole number from 1 to 1,000,000
          default.queue.limit = 100                      | needs a unit of time or of bytes
          default.queue = fifi                           | did you mean "fifo"?
          default.police.burst = 9kB                     | default.police.rate is missing
          default.delay-burst = 9kB                      | add delay-bound
          default.mk { m = 4, k = 3, deadline = 1s }     | keep m at or below k
          default.mk { m = 1, pattern = MMO, deadline = 1s } | the pattern has m = 2
          default.mk { m = 1, k = 3 }                    | default.mk.deadline is missing
          default.mk { pattern = MO, deadline = 1s, optional-deadline = 2s } | from 0 s to 1 s
          default.mk { pattern = MO, deadline = 1s, mandatory-dscp = ef }    | by DSCP or by pattern
          sessions = [{ ip = "192.0.2.1" }]              | sessions.name is missing
          sessions { a { max = 1mbit } }                 | this is a list
          sessions = [{ name = a, match = [{}] }]        | the rule is empty
          sessions = [{ name = a, match.port = [] }]     | the list is empty
          sessions = [{ name = a, match.port = 9-1 }]    | ends before it starts
          sessions = [{ name = a, match.dscp = 64 }]     | is not a DSCP
          sessions = [{ name = a, vlan = 4095 }]         | is not a VLAN
          sessions = [{ name = a, ip = [2001:db8::/48] }] | write "2001:db8::/48"
          scheduler = wf2q+                              | write "wf2q+"
          scheduler = wfq                                | only in weir simulate --scheduler wfq; its production form is "wf2q+"
          scheduler = dualrate                           | did you mean "dual-rate"?
          default { min = 1mbit max = 2mbit }            | need a comma
          link.lan = 'eth1'                              | use straight " quotes
          link.wan = eth1                                | is also lan
          link.lan = an-interface-named-at-length        | 15 bytes
          http.listen = "example.org:80"                 | not an IP address and a port
          customers = absent.csv                         | there is no file absent.csv
          """)
  void aMistakeIsOneErrorWithItsLineAndCause(String line, String cause) {
    assertThat(refusal(() -> read("# A comment.\n" + line + "\n")))
        .startsWith("w.conf:3: ")
        .contains(cause)
        .hasLineCount(1);
  }

  @Test
  void aKeyFromTcIsAnsweredWithWeirsWordForIt() {
    assertThat(refusal(() -> read("sessions = [{ name = a, rate = 1mbit, ceil = 2mbit }]")))
        .contains("\"rate\" in sessions; did you mean \"min\"?")
        .contains("\"ceil\" in sessions; did you mean \"max\"?");
  }

  @Test
  void aMisspeltKeyIsNotAlsoReportedMissing() {
    assertThat(refusal(() -> ConfigReader.read("w.conf", "link { lan = a, wan = b, rtae = 1G }")))
        .isEqualTo("w.conf:1: unknown key \"rtae\" in link; did you mean \"rate\"?");
  }

  @Test
  void errorsComeAllAtOnceOnTheLinesThatAnEditorShows() {
    String text =
        """
        sessions =

        [
          { name = a, label = \"""two
              lines\""", parent = nowhere }
          {
            name = b
            polise
            {
              rate = 1mbit
            }
            ip = [
              "192.0.2.1"
              "192.0.2.300"
            ]
          }
        ]
        """;

    assertThat(refusal(() -> read(text)).lines().map(line -> line.split(": ", 2)[0]))
        .containsExactly("w.conf:5", "w.conf:9", "w.conf:15");
  }

  @Test
  void onlyTheFirstTwentyErrorsAreSpeltOut() {
    String text = "exempt = [\n" + "nonsense\n".repeat(50) + "]";

    assertThat(refusal(() -> read(text)))
        .hasLineCount(21)
        .startsWith("w.conf:3: ")
        .endsWith("and 30 more, 50 errors in all");
  }

  @Test
  void keysOfTheOperatorsOwnServeAsVariables() {
    Config config =
        read(
            """
            plans { gold { max = ${speed}mbit, weight = 2 }, unused { max = 1mbit } }
            speed = 50
            sessions += ${plans.gold} { name = a, vlan = 1 }
            sessions = ${sessions} [${plans.gold} { name = b, vlan = 2, weight = null }]
            """);

    assertThat(members(config))
        .containsExactly(
            "name = a, vlan = [1], max = 50mbit, weight = 2", "name = b, vlan = [2], max = 50mbit");
  }

  private static Origin at(int line) {
    return new Origin("w.conf", line);
  }
}
