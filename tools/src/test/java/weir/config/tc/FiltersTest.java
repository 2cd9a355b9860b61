package weir.config.tc;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FiltersTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          u32 match ip dst 10.0.0.010                           | ip = ["10.0.0.8"]
          u32 match ip dst 10.1                                 | ip = ["10.1.0.0"]
          u32 match ip dst 10.1.2.3/255.255.255.0               | ip = ["10.1.2.0/24"]
          u32 match ip dst 10.0.0.1/255.255.254.255             | ip = ["10.0.0.1", "10.0.1.1"]
          u32 match u32 0xc0000205 0xffffffff at 16             | ip = ["192.0.2.5"]
          u32 match ip6 dst 2001:db8::1                         | ip = ["2001:db8::1"]
          protocol ip u32 match u32 0 0                         | ip = ["0.0.0.0/0"]
          u32 match ether dst 02:00:00:00:00:0a                 | mac = ["02:00:00:00:00:0a"]
          u32 match ip tos 0xb8 0xfc                            | match = [{ direction = down, dscp = [ef] }]
          u32 match ip sport 1024 0xfc00                        | match = [{ direction = down, remote-port = [1024-2047] }]
          u32 match ip protocol 6 0xff match tcp src 22 0xffff  | match = [{ direction = down, protocol = [tcp], remote-port = [22] }]
          protocol ipv6 flower dst_ip 2001:db8::/32             | ip = ["2001:db8::/32"]
          protocol 802.1q flower vlan_id 7                      | vlan = [7]
          protocol 802.1q flower vlan_ethtype ipv4 dst_ip 1.2.3.4 | ip = ["1.2.3.4"]
          protocol ip flower ip_proto udp src_port 100-200      | match = [{ direction = down, protocol = [udp], remote-port = [100-200] }]
          u32 match ip dst 10.0.0.1 match ip dport 80 0xffff    | match = [{ direction = down, ip = ["10.0.0.1"], local-port = [80] }]
          """)
  void aFilterBecomesTheSelectorThatTakesTheSameTraffic(String filter, String selector) {
    assertThat(Imported.filters(filter + " flowid 1:10").line("1:10")).contains(selector + ", min");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          u32 match u8 0x10 0xff at 33 match ip protocol 6 0xff | Weir cannot match
          u32 match u16 0x0000 0xffc0 at 2                      | the byte at offset 2
          u32 match mark 5 0xffff                               | mark 5/0xffff
          handle 16 fw                                          | firewall mark 16
          protocol arp u32 match u32 0 0                        | protocol arp
          protocol ip flower tcp_flags 0x2                      | tcp_flags 0x2
          """)
  void aFilterWithNoEquivalentIsListed(String filter, String cause) {
    Imported imported = Imported.filters(filter + " flowid 1:10");

    assertThat(imported.line("1:10")).startsWith("{ name = \"1:10\", min");
    assertThat(imported.notes()).contains("in:6: the filter for 1:10 is left out", cause);
  }

  @Test
  void theLowestPriorityGoesFirstAndWithNoneTheLastAdded() {
    String wide = "u32 match ip dst 10.0.0.0/8 flowid 1:10\n";
    String narrow = "u32 match ip dst 10.0.0.1 flowid 1:20\n";

    assertThat(Imported.filters("prio 2 " + wide + "prio 1 " + narrow).line("1:20"))
        .contains("ip =");
    assertThat(Imported.filters("prio 1 " + wide + "prio 1 " + narrow).line("1:20"))
        .doesNotContain("ip =");
    assertThat(Imported.filters(wide + narrow).line("1:20")).contains("ip =");
    assertThat(Imported.filters(narrow + wide).line("1:20")).doesNotContain("ip =");
  }

  @Test
  void aFilterThatTakesAllMakesTheDefaultAndKillsTheRest() {
    Imported imported =
        Imported.filters(
            "prio 1 u32 match u32 0 0 flowid 1:10\nprio 2 u32 match ip dst 10.0.0.1 flowid 1:20");

    assertThat(imported.config()).doesNotContain("1:10", "10.0.0.1").contains("name = \"1:99\"");
    assertThat(imported.notes()).contains("in:7: the filter for 1:20 is dead");
  }

  @Test
  void onePriorityHoldsOneProtocol() {
    Imported imported =
        Imported.filters(
            """
            protocol ip prio 1 u32 match ip dst 10.0.0.1 flowid 1:10
            protocol ipv6 prio 1 u32 match ip6 dst 2001:db8::1 flowid 1:10
            """);

    assertThat(imported.config()).doesNotContain("2001");
    assertThat(imported.notes()).contains("in:7: the kernel refuses this filter");
  }

  @Test
  void chainedTablesGiveTheAddressOfABucketThatTakesAll() {
    Imported imported =
        Imported.filters(
            """
            prio 5 handle 2: u32 divisor 256
            prio 5 handle 3: u32 divisor 256
            prio 5 handle 4: u32 divisor 256
            prio 5 u32 ht 800:: match ip dst 10.7.0.0/16 hashkey mask 0x0000ff00 at 16 link 2:
            prio 5 u32 ht 2:a: match u32 0 0 hashkey mask 0x000000ff at 16 link 3:
            prio 5 u32 ht 3:10: match u32 0 0 flowid 1:10
            prio 5 u32 ht 3:20: match ip dst 10.7.10.20 flowid 1:20
            prio 5 u32 ht 4:1: match u32 0 0 flowid 1:20
            """);

    assertThat(imported.line("1:10")).contains("ip = [\"10.7.10.16\"]");
    assertThat(imported.line("1:20")).doesNotContain("ip =");
    assertThat(imported.notes())
        .contains("in:12: the filter for 1:20 is dead: no packet fits")
        .contains("in:13: no filter leads to the u32 table 4:");
  }

  @Test
  void tablesThatLinkInACircleAreRefused() {
    TcImportTest.assertRefused(
        Imported.ROOT + "tc filter add dev lan prio 1 u32 match u32 0 0 link 800:", "circle");
  }

  @Test
  void anInnerClassHasFiltersOfItsOwn() {
    Imported imported =
        Imported.filters(
            """
            parent 1: prio 1 u32 match ip dst 10.0.0.0/24 flowid 1:1
            parent 1:1 prio 2 u32 match ip dst 0.0.0.5/0.0.0.255 flowid 1:10
            parent 1: prio 1 u32 match ip dst 10.0.0.0/8 flowid 1:20
            """);

    assertThat(imported.line("1:10")).contains("ip = [\"10.0.0.5\"]");
    assertThat(imported.line("1:20")).contains("ip = [\"10.0.0.0/8\"]");
    assertThat(imported.line("1:99/unshaped"))
        .contains("parent = \"1:99\", ip = [\"10.0.0.0/24\"]");
    assertThat(imported.config()).contains("default { parent = \"1:99\" }");
  }

  @Test
  void anAddressThatComesBeforeARuleBecomesARuleToo() {
    Imported imported =
        Imported.filters(
            """
            prio 1 u32 match ip dst 10.0.0.1 flowid 1:10
            prio 2 u32 match ip sport 22 0xffff flowid 1:20
            prio 2 u32 match ip sport 23 0xffff flowid 1:20
            """);

    assertThat(imported.config())
        .containsSubsequence(
            "\"1:10\", ip = [\"10.0.0.1\"], match = [{ direction = down, ip = [\"10.0.0.1\"] }]",
            "\"1:20\", match = [{ direction = down, remote-port = [22, 23] }]");
  }

  @Test
  void aChangeOfOrderIsReported() {
    Imported imported =
        Imported.filters(
            """
            prio 1 u32 match ether dst 02:00:00:00:00:01 flowid 1:10
            prio 2 u32 match ip sport 22 0xffff flowid 1:20
            """);

    assertThat(imported.notes()).contains("in:7: tc tries this filter after the one at in:6");
  }
}
