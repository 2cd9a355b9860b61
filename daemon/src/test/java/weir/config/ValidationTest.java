package weir.config;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.read;
import static weir.config.Configs.refusal;
import static weir.config.Configs.warnings;

import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.policy.Limits;
import weir.policy.Policy;
import weir.policy.Session;

class ValidationTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          name = a                      | name = a                         | "a" is also used at w.conf:3
          name = a, ip = 192.0.2.7      | name = b, ip = 192.000.2.007/32  | 192.0.2.7 of "b" is also given to "a" at w.conf:3
          name = a, ip = "2001:db8::1"  | name = b, ip = "2001:DB8:0::01"  | also given to "a" at w.conf:3
          name = a, ip = 192.0.2.0/30   | name = b, ip = 192.0.2.0-3       | also given to "a" at w.conf:3
          name = a, mac = 0200.5e00.5301 | name = b, mac = 2-0-5e-0-53-1   | also given to "a" at w.conf:3
          name = a, vlan = 5.6          | name = b, vlan = "5.6"           | also given to "a" at w.conf:3
          name = a                      | name = default                   | is kept for what nothing matches
          name = a                      | name = b, parent = a             | "a" is a session (w.conf:3)
          name = a                      | name = b, parent = dorm          | no group "dorm"; did you mean "dorms"?
          name = a                      | name = b, min.up = 2M, max = 1M  | min of 2 Mbit/s up, above its max of 1 Mbit/s
          name = a                      | name = b, per-host { min = 2M, max = 1M } | per-host min of 2 Mbit/s
          name = a, per-host.limit = 600000 | name = b, per-host.limit = 600000 | limit of 1,000,000 places
          """)
  void theSecondOfTwoSessionsIsRefused(String first, String second, String cause) {
    String text =
        "sessions = [\n{ %s }\n{ %s }\n]\ngroups = [{ name = dorms }]".formatted(first, second);

    assertThat(refusal(() -> read(text))).startsWith("w.conf:4: ").contains(cause).hasLineCount(1);
  }

  @Test
  void aPrefixInsideAnotherIsFine() {
    assertThat(
            warnings(
                read("sessions = [{ name = a, ip = 10.0.0.0/8 }, { name = b, ip = 10.0.0.0/9 }]")))
        .isEmpty();
  }

  @Test
  void aCycleNamesEachOfItsLines() {
    assertThat(
            refusal(() -> read("groups = [\n{ name = a, parent = b }\n{ name = b, parent = a }]")))
        .startsWith("w.conf:3: the groups form a cycle: \"a\" (w.conf:3) is in \"b\" (w.conf:4)");
  }

  @Test
  void groupsNestEightDeep() {
    IntFunction<String> group =
        i -> "{ name = g%d, parent = %s }".formatted(i, i == 0 ? null : "g" + (i - 1));

    assertThat(read(list("groups", 8, group)).policy().groups()).hasSize(8);
    assertThat(refusal(() -> read(list("groups", 9, group))))
        .startsWith("w.conf:11: the group \"g8\" is deeper than the limit of 8");
  }

  @Test
  void eachLimitIsNamed() {
    assertThat(read("groups = [{ name = " + "é".repeat(128) + " }]").policy().groups()).hasSize(1);
    assertThat(refusal(() -> read("groups = [{ name = " + "é".repeat(129) + " }]")))
        .contains("256 bytes");
    Policy empty = read("").policy();
    List<Session> tooMany = Collections.nCopies(Limits.MAX_SESSIONS + 1, Session.DEFAULT);
    assertThat(
            refusal(
                () ->
                    Validation.check(
                        new Policy(
                            empty.link(),
                            empty.discipline(),
                            List.of(),
                            tooMany,
                            Session.DEFAULT,
                            List.of()))))
        .contains("limit of 1,000,000 sessions");
  }

  @Test
  void oversoldMinimumsAreToldWhatTheyGet() {
    Config config =
        read(
            """
            groups = [{ name = g, max { down = 100mbit } }]
            sessions = [
              { name = a, parent = g, vlan = 1, min = 150mbit }
              { name = b, parent = g, vlan = 2, min = 50mbit }
            ]
            """);

    assertThat(warnings(config))
        .containsExactly(
            "w.conf:2: down, the minimums in \"g\" add up to 200 Mbit/s, oversold for its 100 Mbit/s,"
                + " so each gets 50 %: \"a\" 75 Mbit/s, \"b\" 25 Mbit/s");
  }

  @Test
  void minimumsThatLeaveTheOthersNextToNothingAreWarnedOf() {
    assertThat(warnings(read("sessions = [{ name = a, vlan = 1, min = 990mbit }]"))).isEmpty();
    assertThat(warnings(read("sessions = [{ name = a, vlan = 1, min = 1gbit }]")))
        .containsExactly(
            "w.conf:2: the minimums in the link take 1 Gbit/s of its 1 Gbit/s; those with no minimum,"
                + " such as \"default\", are sure of only 1 Mbit/s between them");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          vlan = 1, parent = inner, max = 20mbit         | max of 20 Mbit/s, above the 10 Mbit/s of "outer"
          vlan = 1, max.up = 2gbit                       | up, "a" has a max of 2 Gbit/s, above the 1 Gbit/s of the link
          vlan = 1, max = 5mbit, per-host.max = 6mbit    | per-host max of 6 Mbit/s, above the 5 Mbit/s of "a"
          ip = 10.0.0.0/24, max = 9M, per-host.min = 1M  | for 9 of up to 256 hosts
          max = 1mbit                                    | no frame reaches it
          match = [{ port = 1-99 }, { port = 53, protocol = udp }] | the rule at w.conf:2 takes all its frames first
          match { protocol = icmp, port = 7 }            | its protocol has no ports
          match { remote = 203.0.113.7 }                 | its remote addresses are exempt
          vlan = 1, delay-bound = 1s                     | ignores the delay-bound
          """)
  void aLikelyMistakeIsOneWarning(String keys, String warning) {
    Config config =
        read(
            """
            sessions = [{ name = a, %s }]
            groups = [{ name = outer, max = 10mbit }, { name = inner, parent = outer }]
            exempt = 203.0.113.0/24
            """
                .formatted(keys));

    assertThat(warnings(config))
        .singleElement()
        .asString()
        .startsWith("w.conf:2: ")
        .contains(warning);
  }

  @Test
  void aNarrowRuleBeforeAWideOneIsFine() {
    assertThat(
            warnings(
                read(
                    "sessions = [{ name = a, match = [{ port = 53, dscp = ef }, { port = 53 }] }]")))
        .isEmpty();
  }

  @Test
  void aDelayBoundThatCannotBeMetIsRefused() {
    assertThat(
            refusal(() -> read("scheduler = qos-fq\ndefault { max = 1mbit, delay-bound = 1ms }")))
        .startsWith("w.conf:3: \"default\" cannot have a delay-bound of 1 ms");
  }

  @Test
  void manyWarningsOfAKindBecomeACount() {
    Config config =
        read(list("sessions", 500, i -> "{ name = s%d, vlan = %d, max = 2G }".formatted(i, i + 1)));

    assertThat(warnings(config))
        .hasSize(4)
        .endsWith("w.conf:6: and 497 more caps above their parents', from here on");
  }

  @Test
  void losingMostCustomersRaisesTheAlarm() {
    assertThat(CustomerLoss.of(6, 10).orElseThrow()).contains("6 of 10 sessions");
    assertThat(CustomerLoss.of(5, 10)).isEmpty();
    assertThat(CustomerLoss.of(0, 0)).isEmpty();
  }

  private static String list(String key, int count, IntFunction<String> item) {
    return IntStream.range(0, count)
        .mapToObj(item)
        .collect(Collectors.joining("\n", key + " = [\n", "\n]"));
  }
}
