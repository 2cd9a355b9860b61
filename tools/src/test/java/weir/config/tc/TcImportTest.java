package weir.config.tc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.BadInputException;

/** The isp.*.txt samples are what tc 6.1 showed after it had loaded isp.batch. */
class TcImportTest {
  private static final String ISP =
      """
      link { lan = lan, wan = wan, rate { down = 100mbit, up = 20mbit } }

      groups = [
        { name = "1:2", min { down = 40mbit, up = 8mbit }, max { down = 60mbit, up = 12mbit }, weight = 15 }
      ]

      sessions = [
        { name = "1:30", match = [{ protocol = [udp], remote-port = [5060] }], min = 1mbit, max = 2mbit, weight = 2 }
        { name = "1:20", ip = ["10.1.0.0/16", "2001:db8:40::/48"], min { down = 10mbit, up = 5mbit }, max { down = 100mbit, up = 20mbit }, weight = 20 }
        { name = "1:10", parent = "1:2", ip = ["198.51.100.123"], min { down = 2.5mbit, up = 512kbit }, max { down = 20mbit, up = 4mbit } }
        { name = "1:11", parent = "1:2", ip = ["198.51.100.124"], min { down = 5mbit, up = 1mbit }, max { down = 50mbit, up = 10mbit }, weight = 2 }
      ]

      default { min { down = 1mbit, up = 256kbit }, max { down = 10mbit, up = 1mbit }, weight = 2 }
      """;

  @Test
  void aScriptKeepsItsMeaningAndItsMistakesAreNamed() throws Exception {
    Imported office = Imported.file(Imported.sample("office.sh"));

    assertThat(office.config())
        .isEqualTo(
            """
            link { lan = lan, wan = wan, rate { down = 40mbit, up = 10gbit } }

            sessions = [
              { name = "1:10", ip = ["192.0.2.0/24"], min { down = 10mbit }, max { down = 30mbit }, weight = 10 }
              { name = "1:1a", ip = ["198.51.100.7"], min { down = 4mbit }, max { down = 4mbit }, weight = 4 }
            ]

            default { min { down = 1mbit }, max { down = 5mbit } }
            """);
    assertThat(office.notes())
        .contains("office.sh:8: 500kbps counts bytes, so tc has been enforcing 4 Mbit/s")
        .contains("office.sh:13: the filter of 192.0.2.7 for 1:1a is dead")
        .contains("office.sh:11: the leaf qdisc sfq")
        .contains("does not name the wan port", "no class bounds the up direction");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"isp.batch", "isp.plain.txt", "isp.detailed.txt", "isp.json.txt", "isp.graph.txt"})
  void everyFormOfOneSetUpGivesOnePolicy(String sample) throws Exception {
    assertThat(Imported.file(Imported.sample(sample)).config()).isEqualTo(ISP);
  }

  @Test
  void promptsNameTheInterfaces() throws Exception {
    String shown = Files.readString(Imported.sample("isp.plain.txt"));
    String prompted =
        shown
            .replace("qdisc htb 1:", "root@gw:~# tc qdisc show dev eth1\nqdisc htb 1:")
            .replace("qdisc htb 2:", "$ sudo tc -s qdisc show dev eth2\nqdisc htb 2:");

    assertThat(Imported.text(prompted).config())
        .isEqualTo(ISP.replace("lan = lan, wan = wan", "lan = eth1, wan = eth2"));
  }

  @Test
  void coloursAreIgnoredAndAWrappedLineIsRefused() throws Exception {
    String shown = Files.readString(Imported.sample("isp.plain.txt"));

    assertThat(Imported.text(shown.replace("filter", "\033[1;32mfilter\033[0m")).config())
        .isEqualTo(ISP);
    assertRefused(shown.replace(" *flowid", "\n*flowid"), "in:13: cannot read this line");
  }

  @Test
  void classesInJsonCountBytesAndFlowerIsReadInBothForms() {
    String classes =
        """
        [{"kind":"htb","handle":"1:","root":true,"options":{"r2q":10,"default":"0"}}]
        [ {
            "class": "htb", "handle": "1:10", "parent": "1:1", "leaf": "0x10", "prio": 0,
            "rate": 154320, "ceil": 537500000, "burst": 1600, "cburst": 1600
          },{ "class": "htb", "handle": "1:1", "root": true, "rate": 5000000000,
            "ceil": 5000000000, "burst": 0, "cburst": 0 } ]
        """;
    String json =
        """
        [{"parent":"1:","protocol":"ip","pref":1,"kind":"flower","chain":0},\
        {"parent":"1:","protocol":"ip","pref":1,"kind":"flower","chain":0,"options":{"handle":1,\
        "classid":"1:10","keys":{"eth_type":"ipv4","dst_ip":"203.0.113.0/28"},"not_in_hw":true}}]
        """;
    String text =
        """
        filter parent 1: protocol ip pref 1 flower chain 0
        filter parent 1: protocol ip pref 1 flower chain 0 handle 0x1 classid 1:10
          eth_type ipv4
          dst_ip 203.0.113.0/28
          not_in_hw
        """;

    assertThat(Imported.text(classes + json).config())
        .isEqualTo(Imported.text(classes + text).config())
        .contains("rate = 40gbit", "ip = [\"203.0.113.0/28\"]")
        .contains("min { down = 1.23456mbit }, max { down = 4.3gbit }");
  }

  @ParameterizedTest
  @CsvSource({
    "0x20, prio 0, ''",
    "20,   prio 0, ''",
    "32,   prio,   ''",
    "32,   prio 0, names no class in hex"
  })
  void everyVersionsWayOfListingTheDefaultIsRead(String minor, String prio, String warning) {
    Imported imported =
        Imported.text(
            """
            qdisc htb 1: root refcnt 2 r2q 10 default %s direct_packets_stat 0
            qdisc prio 10: parent 1:20 bands 3 priomap 1 2 2 2 1 2 0 0 1 1 1 1 1 1 1 1
            class htb 1:1 root rate 100000Kbit ceil 100000Kbit burst 1600b cburst 1600b
            class htb 1:20 parent 1:1 leaf 10: %s rate 1000Kbit ceil 5Mbit burst 1600b cburst 1600b
            class prio 10:1 parent 10:
            """
                .formatted(minor, prio));

    assertThat(imported.config())
        .contains("default { min { down = 1mbit }, max { down = 5mbit } }");
    assertThat(imported.notes()).contains(warning, "in:2: the qdisc \"prio\"");
  }

  @Test
  void theAccountGivesEachLinesFate() throws Exception {
    Path script = Imported.sample("office.sh");
    var source = new TcImport().readFile(script);
    source.finish(null);

    assertThat(source.account())
        .map(line -> line.replace(script.toString(), "f"))
        .containsExactly(
            "carried over: classes at f:6-9; qdiscs at f:5; filters at f:12, 14",
            "approximated: f:11",
            "left out: f:13");
  }

  @Test
  void outputThatIsCutOffIsRefused() throws Exception {
    String text = Files.readString(Imported.sample("isp.plain.txt"));
    String json = Files.readString(Imported.sample("isp.json.txt"));

    assertRefused(text.substring(0, text.indexOf("ceil 50Mbit")), "in:3:", "cut off");
    assertRefused(text.substring(0, text.indexOf("class htb 1:1 root")), "needs class 1:");
    assertRefused(text.substring(0, text.indexOf("  match c633647b")), "in:12:", "cut off");
    assertRefused(json.substring(0, json.indexOf("hash_mask")), "in:9:", "cut off");
    assertRefused(text.replace("match c633647b/ffffffff at 16", "match IP dst 1.2.3.4/32"), "-p");
  }

  @Test
  void allThatTcWouldRefuseIsReportedAtOnce() {
    assertRefused(
        Imported.ROOT
            + """
            tc class add dev lan parent 1:1 classid 1:30 htb rate 10M
            tc class add dev lan parent 1:1 classid 1:10000 htb rate 1mbit
            tc class add dev lan parent 1:1 classid 1:31 htb rate 10%
            tc filter add dev lan u32 match ip dst 10.0.0.256 flowid 1:10
            """,
        "in:6: \"10M\" is not a rate",
        "in:7: \"1:10000\" is not a tc id",
        "in:8: \"10%\" is a part of the speed",
        "in:9: \"10.0.0.256\" is not an IPv4 address");
    assertRefused("tc qdisc add dev lan root hfsc", "no HTB class", "\"hfsc\" has no");
  }

  @Test
  void classesFollowTheKernelsRules() {
    Imported imported =
        Imported.text(
            Imported.ROOT
                + """
                tc c a dev lan parent 1:1 classid 1:10 htb rate 9mbit
                tc class change dev lan classid :20 htb rate 8mbit ceil 2mbit prio 3 burst 15k
                tc class add dev lan parent 1:7 classid 30 htb rate 5mbit ceil 50mbit
                tc class add dev lan parent 1:1 classid 1:40 htb rate 200mbit
                tc class add dev lan parent 1:1 classid 1:50 htb rate 8bit overhead 24
                """);

    assertThat(imported.line("1:10")).contains("max { down = 1mbit }");
    assertThat(imported.line("1:20"))
        .contains("parent = \"1:1\", min { down = 2mbit }, max { down = 2mbit }");
    assertThat(imported.line("1:30")).contains("max { down = 5mbit }").doesNotContain("parent");
    assertThat(imported.line("1:50")).contains("max { down = 1kbit }");
    assertThat(imported.config()).contains("rate { down = 105mbit");
    assertThat(imported.notes())
        .contains("in:6: the kernel refuses this", "in:7: prio has no", "in:7: burst and cburst")
        .contains(
            "in:8: the parent of class 1:30 does not exist", "in:2: the rates below class 1:1")
        .contains("in:10: \"overhead 24\"", "in:10: a rate beyond Weir's range");
  }

  @Test
  void anInterfaceWhoseNameWeirWouldRefuseIsLeftToTheOperator() {
    Imported imported = Imported.text(Imported.ROOT.replace("dev lan", "dev 'tap:a\"b }'"));

    assertThat(imported.config()).startsWith("link { lan = lan, wan = wan,");
    assertThat(imported.notes()).contains("does not name the lan port");
  }

  @Test
  void theOperatorCanSayWhichInterfaceIsUp() {
    var source = new TcImport().read(Path.of("in"), Imported.ROOT.replace("dev lan", "dev ppp0"));

    assertThat(Imported.of(source.finish("ppp0")).config())
        .contains("wan = ppp0, rate { down = 10gbit, up = 100mbit }");
    assertThatThrownBy(() -> source.finish("eth9")).hasMessageContaining("--up-dev names eth9");
  }

  static void assertRefused(String text, String... parts) {
    assertThatThrownBy(() -> Imported.text(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll(parts);
  }
}
