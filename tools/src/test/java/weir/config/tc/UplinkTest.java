package weir.config.tc;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.tc.TcImportTest.assertRefused;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Direction;

class UplinkTest {
  private static final String LINK =
      "link { mode = uplink, wan = eth2, rate { down = 50mbit, up = 5mbit }";
  private static final String HTB =
      """
      tc qdisc add dev eth2 root handle 1: htb default 1
      tc class add dev eth2 parent 1: classid 1:1 htb rate 5mbit
      """;
  private static final String TBF =
      "tc qdisc add dev eth2 root tbf rate 5mbit burst 8k latency 50ms\n";
  private static final String POLICER =
      "tc filter add dev eth2 parent ffff: protocol ip u32 match ip src 0.0.0.0/0 police rate 50mbit burst 64k drop flowid :1\n";
  private static final String IFB =
      "tc filter add dev eth2 ingress matchall action mirred egress redirect dev ifb0\n";

  @ParameterizedTest
  @ValueSource(
      strings = {
        HTB + POLICER,
        POLICER + TBF,
        TBF + IFB + "tc qdisc add dev ifb0 root tbf rate 50mbit burst 64k latency 50ms",
        HTB
            + IFB
            + "tc qdisc add dev ifb0 root cake bandwidth 9mbit\ntc qdisc change dev ifb0 root cake bandwidth 50mbit",
        "tc qdisc add dev eth2 root handle 1: netem delay 1ms\ntc qdisc add dev eth2 parent 1:1 tbf rate 5mbit\n"
            + POLICER,
        """
        qdisc tbf 8001: dev eth2 root refcnt 2 rate 5Mbit burst 8Kb lat 50ms
        qdisc ingress ffff: dev eth2 parent ffff:fff1 ----------------
        filter protocol ip pref 50 u32
        filter protocol ip pref 50 u32 fh 800: ht divisor 1
        filter protocol ip pref 50 u32 fh 800::800 order 2048 key ht 800 bkt 0 flowid :1
        police 1 action drop rate 50Mbit burst 10Kb mtu 2Kb
          match 00000000/00000000 at 12
        """,
        """
        qdisc cake 8001: dev eth2 root refcnt 2 bandwidth 5Mbit diffserv3 triple-isolate
        qdisc ingress ffff: dev eth2 parent ffff:fff1 ----------------
        qdisc cake 8002: dev ifb0 root refcnt 2 bandwidth 50Mbit diffserv3 triple-isolate
        """,
        """
        $ tc qdisc show dev eth2
        qdisc tbf 8001: root refcnt 2 rate 5Mbit burst 8Kb lat 50ms
        filter parent ffff: protocol all pref 1 matchall chain 0 handle 0x1
          action order 1: mirred (Egress Redirect to device ifb0) stolen
        qdisc tbf 8002: root refcnt 2 rate 50Mbit burst 8Kb lat 50ms
        """
      })
  void oneInterfaceThatIsShapedBothWaysIsTheUplink(String text) {
    assertThat(Imported.text(text).config()).startsWith(LINK);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        """
        tc qdisc replace dev eth2 root cake bandwidth 5mbit diffserv4 dual-srchost pppoe-ptm ether-vlan regional
        tc filter add dev eth2 parent ffff: matchall action mirred egress redirect dev ifb4eth2
        tc qdisc replace dev ifb4eth2 root cake bandwidth 50mbit besteffort dual-dsthost ingress overhead 34 ptm
        """,
        """
        qdisc noqueue 0: dev lo root refcnt 2
        qdisc cake 8009: dev eth2 root refcnt 2 bandwidth 5Mbit diffserv4 dual-srchost nonat nowash no-ack-filter split-gso rtt 30.0ms ptm overhead 34
        qdisc ingress ffff: dev eth2 parent ffff:fff1 ----------------
        qdisc cake 800a: dev ifb4eth2 root refcnt 2 bandwidth 50Mbit besteffort dual-dsthost nonat nowash ingress no-ack-filter split-gso rtt 30ms raw overhead 0
        """,
        """
        [{"kind":"cake","handle":"8009:","dev":"eth2","root":true,"options":{"bandwidth":625000,\
        "diffserv":"diffserv4","flowmode":"dual-srchost","nat":false,"rtt":30000,"raw":false,"atm":"ptm","overhead":34}},\
        {"kind":"cake","handle":"800a:","dev":"ifb4eth2","root":true,"options":{"bandwidth":6250000,\
        "diffserv":"besteffort","flowmode":"dual-dsthost","ingress":true,"rtt":30000,"raw":true,"overhead":0}}]
        """
      })
  void cakeKeepsItsOverheadTiersRoundTripAndFairnessToHosts(String text) {
    Imported imported = Imported.text(text);

    assertThat(imported.config())
        .startsWith(LINK + ", overhead = \"overhead 34 ptm\" }")
        .contains("default { per-host {}, queue { tiers = diffserv4, rtt = 30ms } }");
    assertThat(imported.notes()).contains("takes the other's").doesNotContain("--down-dev");
  }

  @Test
  void customersAddressesShowThatTheInterfaceFacesThem() {
    String customer = "tc filter add dev eth2 u32 match ip dst 10.0.0.1 flowid 1:1\n";
    Imported imported = Imported.text(HTB + customer + POLICER);

    assertThat(imported.config())
        .contains("lan = eth2, wan = wan, rate { down = 5mbit, up = 50mbit }");
  }

  @Test
  void whereNothingSettlesTheDirectionTheImportAsks() {
    var source = new TcImport().read(Path.of("in"), HTB + POLICER);

    assertThat(Imported.text(HTB + POLICER).notes())
        .contains("If that is wrong, add --down-dev eth2");
    assertThat(Imported.of(source.finishWith(Map.of("eth2", Direction.DOWN))).config())
        .contains("lan = eth2, wan = wan, rate { down = 5mbit, up = 50mbit }");
    assertRefused(TBF + TBF.replace("eth2", "eth1"), "which interface faces the uplink?");
  }

  @Test
  void aShaperOnALeafLowersItsCapAndASizeTableIsTheOverhead() {
    Imported imported =
        Imported.text(
            Imported.ROOT.replace("root handle", "root stab linklayer atm overhead 26 handle")
                + "tc qdisc add dev lan parent 1:10 tbf rate 64kbit burst 2k latency 1s");

    assertThat(imported.line("1:10")).contains("max { down = 64kbit }");
    assertThat(imported.config()).contains("overhead = pppoe-llcsnap");
  }

  @Test
  void aBandOfPrioWithAShaperBelowItIsACappedSession() {
    Imported imported =
        Imported.text(
            """
            tc qdisc add dev eth1 root handle 1: prio
            tc qdisc add dev eth1 parent 1:3 tbf rate 20kbit buffer 1600 limit 3000
            tc filter add dev eth1 protocol ip parent 1:0 u32 match ip dst 192.0.2.7 flowid 1:3
            """);

    assertThat(imported.line("1:3")).contains("ip = [\"192.0.2.7\"], max { down = 20kbit }");
    assertThat(imported.config()).doesNotContain("default");
  }

  @Test
  void aNameThatContradictsTheFiltersRaisesTheQuestion() {
    String farHost = "tc filter add dev eth2 u32 match ip dst 203.0.113.1 flowid 1:1\n";

    assertThat(Imported.text((HTB + farHost).replace("eth2", "pppoe-wan")).notes())
        .contains("add --up-dev pppoe-wan");
  }
}
