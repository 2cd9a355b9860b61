package weir.config;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.refusal;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.config.keys.OverheadText;
import weir.policy.Link;
import weir.policy.Link.Overhead;
import weir.policy.Link.Port;

class LinkKeysTest {
  @Test
  void aRouterHasOneLanOrManyAndMayNameItsWan() {
    Link one = link("mode = router, lan = a");
    Link many = link("mode = router, lan = [eth1.10, wg0, \"ppp*\"], wan = eth0");

    assertThat(one.lan().name()).isEqualTo("a");
    assertThat(one.wan()).isNull();
    assertThat(many.lans()).map(Port::name).containsExactly("eth1.10", "wg0", "ppp*");
    assertThat(many.lans()).map(lan -> lan.matches("ppp12")).containsExactly(false, false, true);
    assertThat(many.wan().name()).isEqualTo("eth0");
  }

  @Test
  void anUplinkIsOneLine() {
    Link link = link("mode = uplink, wan = eth0, observe = true");

    assertThat(link.lans()).isEmpty();
    assertThat(link.wan().name()).isEqualTo("eth0");
    assertThat(link.observe()).isTrue();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          lan = a                                       | link.wan is missing
          mode = bridge, wan = a                        | link.lan is missing
          mode = router, lan = []                       | link.lan is missing
          mode = uplink                                 | link.wan is missing
          mode = uplink, lan = a, wan = b               | an uplink names only wan
          mode = bridge, lan = [a, b], wan = c          | only a router has several LANs
          lan = "ppp*", wan = c                         | only a router has several LANs
          mode = router, lan = [a, a]                   | named twice
          mode = router, lan = [a, b], wan = b          | b is also lan
          mode = router, lan = "e*0"                    | a star before its end
          mode = router, lan = "xdp:a"                  | xdp: ports do not work with mode = router
          mode = bridge, lan = a, wan = "tap:b"         | tap: ports do not work with mode = bridge
          mode = uplink, wan = "ppp*"                   | is a pattern
          mode = uplink, wan = a, overhead = pppoe-pmt  | did you mean "pppoe-ptm"
          mode = uplink, wan = a, overhead = atm        | name the line too
          mode = uplink, wan = a, overhead = docsis mpu | needs a number of bytes
          """)
  void aLinkThatCannotWorkIsRefusedWithTheReason(String keys, String reason) {
    assertThat(refusal(() -> link(keys))).contains(reason).hasLineCount(1);
  }

  @ParameterizedTest
  @CsvSource({
    "none, 100, 114",
    "ethernet, 100, 138",
    "ethernet, 20, 84",
    "-14, 100, 100",
    "docsis, 20, 64",
    "docsis, 1500, 1518",
    "pppoe-llcsnap, 100, 159",
    "pppoe-llcsnap, 104, 159",
    "pppoe-llcsnap, 105, 212",
    "pppoa-vcmux, 38, 53",
    "conservative, 1500, 1749",
    "pppoe-ptm, 98, 130",
    "pppoe-ptm, 99, 132",
    "pppoe-ptm ether-vlan, 1492, 1550",
    "ethernet ether-vlan ether-vlan, 100, 146",
    "overhead 44 mpu 97 atm, 20, 159"
  })
  void anIpPacketCostsWhatCakeCharges(String text, int ipBytes, int costBytes) {
    Overhead overhead = link("mode = uplink, wan = a, overhead = " + text).overhead();

    assertThat(overhead.costBytes(ipBytes + 14)).isEqualTo(costBytes);
    assertThat(OverheadText.parse(OverheadText.format(overhead))).isEqualTo(overhead);
  }

  @Test
  void aTagOnWeirsPortCountsOnEthernetButNotOnAnotherKindOfLine() {
    assertThat(OverheadText.parse("ethernet").costBytes(118, 18)).isEqualTo(142);
    assertThat(OverheadText.parse("docsis").costBytes(118, 18)).isEqualTo(118);
  }

  private static Link link(String keys) {
    return ConfigReader.read("w.conf", "link { rate = 1G, " + keys + " }").policy().link();
  }
}
