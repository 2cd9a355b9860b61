package weir.kernels;

import static weir.kernels.Routed.ROUTER;
import static weir.kernels.Routed.ROUTER_V6;
import static weir.kernels.Routed.SERVER;
import static weir.kernels.Routed.SERVER_V6;

import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Several LANs behind one uplink, through masquerading and a forwarded port. */
class EdgeRouterChecks extends PlacementChecks {
  EdgeRouterChecks() {
    super("mode = router, lan = [lan0, lan1, \"ppp*\"], wan = wan0");
  }

  @ParameterizedTest
  @CsvSource({"WIREGUARD, lan1, PPPOE", "PPPOE, ppp7, WIREGUARD"})
  void shapesPortsWithNoEthernetHeader(Medium lan, String lanName, Medium wan) {
    Routed.plug(lan, lanName, wan);
    assertAllThatCrossesIsShaped();
  }

  @Test
  void shapesBeforeAFlowtableOnItsPorts() {
    Routed.plug(Medium.VIRTIO, "lan0", Medium.VIRTIO);
    Routed.addFlowtable("lan0, wan0");
    from("customer", SERVER).awaitShaper("customer").assertShaped("customer");
  }

  @Test
  void shapesTheRoutersIpsecOnce() {
    Routed.plugWan(Medium.VIRTIO);
    Routed.assertIpsecIsShapedOnce(from("shaper", SERVER).awaitShaper("router"));
  }

  @Test
  @Order(LAST)
  void shapesVlansButNotBetweenThemAndFailsOpenWhenKilled() {
    Routed.plug(Medium.VLAN_ON_VIRTIO, "lan0", Medium.E1000E);
    // The server's host also stands in for a second LAN's.
    run(
        """
        ips shaper 'link add link below1 name lan1 up type vlan id 20' 'addr add 10.20.0.254/24 dev lan1'
        ips customer 'link add link below name nic1 netns server type vlan id 20'
        ips server 'link set nic1 up' 'addr add 10.20.0.1/24 dev nic1' 'route add 192.0.2.0/24 via 10.20.0.254'
        """);
    assertAllThatCrossesIsShaped();
    from("customer", "10.20.0.1").assertUnseen();
    Transfers masqueraded = from("customer", SERVER);
    Transfers forwarded = from("server", ROUTER_V6);

    end("KILL");

    masqueraded.assertFlows();
    forwarded.assertFlows();
  }

  private void assertAllThatCrossesIsShaped() {
    from("customer", SERVER).awaitShaper("customer").assertShaped("customer");
    run("await 120 reaches customer " + SERVER_V6);
    from("customer", SERVER_V6).assertCapped("customer");
    from("server", ROUTER).assertCapped("customer");
    from("server", ROUTER_V6).assertCapped("customer");
    from("shaper", SERVER).assertCapped("router");
  }
}
