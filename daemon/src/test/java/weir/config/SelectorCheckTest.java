package weir.config;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.read;
import static weir.config.Configs.refusal;
import static weir.config.Configs.warnings;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;

/** Sessions a and b are on lines 3 and 4. */
class SelectorCheckTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ip = 10.0.0.0/24, per-host.max = 5M | match = [{ dscp = ef }]                 | 4 | way round the cap of 5 Mbit/s on each host of "a"
          ip = 10.0.0.1, max.up = 5M          | match = [{ remote-port = 53 }]          | 4 | way round the cap of 5 Mbit/s on "a"
          ip = 10.0.0.1, police.rate = 5M     | match = [{ protocol = icmp }]           | 4 | way round the cap
          ip = 10.0.0.1, parent = dorms       | match = [{ dscp = ef }]                 | 4 | way round the cap of 50 Mbit/s on "dorms"
          vlan = 40, max = 5M                 | match = [{ dscp = ef, vlan = 40 }]      | 4 | way round the cap
          ip = 10.0.0.1, max = 5M             | match = [{ dscp = ef, ip = 10.0.0.0/8 }] | 4 | way round the cap
          ip = 10.0.0.0/8, per-host.max = 5M  | match = [{ dscp = ef, ip = 10.0.0.0/9 }] | 4 | way round the cap
          ip = 10.0.0.1                       | ip = 10.0.0.2, match = [{ port = 443 }] | 4 | takes everybody's frames
          ip = 10.0.0.10-20                   | ip = 10.0.0.15-30 | 4 | 10.0.0.15-10.0.0.30 of "b" overlaps 10.0.0.10-10.0.0.20 of "a" at w.conf:3
          ip = 10.0.0.8-23, in-vlan = [1, 2] | ip = 10.0.0.21-30, in-vlan = [2, 3] | 4 | overlaps 10.0.0.8-10.0.0.23 of "a"
          ip = 10.0.0.8-23                    | ip = 10.0.0.21-30 | 4 | overlaps 10.0.0.8-10.0.0.23 of "a" at w.conf:3
          ip = 10.0.0.0/24                    | ip = 10.0.0.250-10.0.1.5                | 4 | overlaps 10.0.0.0/24 of "a" at w.conf:3
          ip = 10.0.0.0/24   | ip = [10.0.0.0/25, 10.0.0.128/25] | 3 | gets no frame: longer prefixes take all of it, such as 10.0.0.128/25 of "b" at w.conf:4
          ip = "2001:db8::/63" | ip = ["2001:db8::/64", "2001:db8:0:1::/64"]            | 3 | gets no frame
          vlan = 1 | ip = [10.0.0.0/24, "2001:db8::/64"], per-host.max = 5M              | 4 | a cap for each of its addresses
          vlan = 1 | ip = "2001:db8::/52", per-host { max = 5M, ipv6-prefix = 64 }       | 4 | one IPv6 /64 are one host
          vlan = 1 | ip = [10.0.0.0/24, "2001:db8::/40"], per-host { max = 5M, ipv6-prefix = 56 } | 4 | one cap for IPv4 and another for IPv6
          match = [{ ip = 10.0.0.0/8, local-port = 1-99 }] | match = [{ ip = 10.0.0.1, local-port = 22, direction = up }] | 4 | the rule at w.conf:3 takes all its frames first
          vlan = 1 | match = [{ protocol = icmp, local-port = 22 }]                      | 4 | its protocol has no ports
          """)
  void aLikelyMistakeIsAWarning(String a, String b, int line, String finding) {
    assertThat(warnings(read(sessions(a, b))))
        .singleElement()
        .asString()
        .startsWith("w.conf:" + line + ": ")
        .contains(finding);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ip = 10.0.0.1                      | match = [{ dscp = ef }], max = 20M
          ip = 10.0.0.1, parent = dorms      | match = [{ dscp = ef }], parent = dorms
          ip = 10.0.0.1, max.up = 5M         | match = [{ dscp = ef, direction = down }]
          ip = 10.0.0.1, max = 5M            | match = [{ dscp = ef, vlan = 40 }]
          ip = 10.0.0.1, max = 5M            | match = [{ remote = 192.0.2.1, port = 5060 }]
          ip = 10.0.0.0/29, max = 5M         | match = [{ ip = 10.0.0.0/29, local-port = 443 }]
          ip = 10.0.0.10-40                  | ip = 10.0.0.17-22
          ip = 10.0.0.0/24                   | ip = [10.0.0.0/25, 10.0.0.128/26]
          ip = 10.0.0.1, in-vlan = 10        | ip = 10.0.0.1, in-vlan = [20, 10.5]
          ip = 10.0.0.0/24, in-vlan = 10     | ip = [10.0.0.0/25, 10.0.0.128/25], in-vlan = 20
          mac = "2:0:0:0:0:1", in-vlan = 10  | mac = "2:0:0:0:0:1"
          match = [{ port = 22, direction = up }] | match = [{ port = 22 }]
          vlan = 1 | ip = [10.0.0.0/24, "2001:db8::/64"], per-host { max = 5M, by = mac }
          vlan = 1 | ip = "2001:db8::/40", per-host { max = 5M, ipv6-prefix = 56 }
          """)
  void whatIsMeantDrawsNoWarning(String a, String b) {
    assertThat(warnings(read(sessions(a, b)))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ip = 10.0.0.1, in-vlan = [20, 10]      | 10.0.0.1 in vlan 10 of "b" is also given to "a" at w.conf:3
          in-vlan = 10                           | this narrows ip and mac
          ip = 10.0.0.2, in-vlan = []            | the list is empty
          ip = 10.0.0.2, in-vlan = 4095          | is not a VLAN
          match = [{ ip = [] }]                  | the list is empty
          match = [{ direction = upload }]       | is unknown
          match = [{ local-port = 9-1 }]         | ends before it starts
          vlan = 2, queue.tiers = diffserv8      | is unknown
          vlan = 2, queue.rtt = 100              | queue.rtt
          vlan = 2, queue { type = fifo, rtt = 1s } | a fifo has no CoDel
          """)
  void badInputIsRefusedAtItsLine(String b, String cause) {
    assertThat(refusal(() -> read(sessions("ip = 10.0.0.1, in-vlan = 10", b))))
        .startsWith("w.conf:4: ")
        .contains(cause)
        .hasLineCount(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          mk-wfq | queue.tiers = diffserv4, mk { m = 1, k = 2, deadline = 1s } | queue.tiers of "b" has no effect
          qos-fq | queue.tiers = diffserv4, delay-bound = 1s                   | may miss the delay-bound
          fifo   | queue.rtt = 1s                                              | queue.rtt of "b" has no effect
          """)
  void aQueueAtOddsWithTheSchedulerIsAWarning(String scheduler, String b, String finding) {
    assertThat(
            warnings(read(sessions("vlan = 1", "vlan = 2, " + b) + "\nscheduler = " + scheduler)))
        .anyMatch(warning -> warning.startsWith("w.conf:4: ") && warning.contains(finding));
  }

  @Test
  void thousandsOfRulesAreTakenUpToTheLimit() {
    Policy empty = read("").policy();
    List<Selector> rules =
        IntStream.rangeClosed(0, Limits.MAX_MATCH_RULES)
            .<Selector>mapToObj(SelectorCheckTest::ruleFor)
            .toList();

    assertThat(Validation.check(withRules(empty, rules.subList(0, 5_000)))).isEmpty();
    assertThat(refusal(() -> Validation.check(withRules(empty, rules))))
        .contains("limit of 65,536 match rules");
  }

  @Test
  void theNewKeysAreWrittenAsTheyWereRead() {
    Policy policy =
        read(sessions(
                "ip = [10.0.0.1, 10.0.0.9], in-vlan = [10, 20.1], queue { tiers = diffserv3, rtt = oceanic }",
                "match = [{ ip = 10.0.0.2, local-port = 80, remote-port = 1-9, direction = up }]"))
            .policy();

    String written = ConfigWriter.write(policy);

    assertThat(written)
        .contains("in-vlan", "diffserv3", "300ms", "local-port", "remote-port", "direction");
    assertThat(ConfigWriter.write(ConfigReader.read("w.conf", written).policy()))
        .isEqualTo(written);
  }

  private static Selector.Match ruleFor(int customer) {
    List<Prefix> ips = List.of(Prefix.ipv4(customer, 32));
    List<Selector.PortRange> https = List.of(new Selector.PortRange(443, 443));
    return new Selector.Match(
        List.of(),
        https,
        List.of(),
        List.of(),
        List.of(),
        ips,
        List.of(),
        List.of(),
        null,
        Origin.BUILT_IN);
  }

  private static Policy withRules(Policy empty, List<Selector> rules) {
    List<Session> sessions = List.of(Session.of("a", null, Share.DEFAULT, rules));
    return new Policy(
        empty.link(), empty.discipline(), List.of(), sessions, empty.fallback(), List.of());
  }

  private static String sessions(String a, String b) {
    return "sessions = [\n{ name = a, %s }\n{ name = b, %s }\n]\ngroups = [{ name = dorms, max = 50M }]"
        .formatted(a, b);
  }
}
