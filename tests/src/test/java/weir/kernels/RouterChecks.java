package weir.kernels;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/**
 * Router mode with only a lan named, where both directions are taken on that side. As in a
 * container, there is no /dev/net/tun, so Weir's private devices are veth pairs.
 */
class RouterChecks extends PlacementChecks {
  private static final String FLOWTABLE = "the flowtable fast in table inet filter";

  RouterChecks() {
    super("mode = router, lan = lan0");
  }

  @BeforeAll
  void hideTun() {
    run("busybox mv /dev/net/tun /dev/net/hidden");
  }

  @AfterAll
  void restoreTun() {
    run("busybox mv /dev/net/hidden /dev/net/tun");
  }

  @Test
  void shapesOnABond() {
    Routed.plug(Medium.BOND_OF_E1000E, "lan0", Medium.VIRTIO);
    customerTo(Routed.SERVER_V6).assertShaped("customer");
  }

  @Test
  void shapesThroughDnatOnABridgeThatCallsIptables() {
    run("load-module br_netfilter; sysctls shaper net.bridge.bridge-nf-call-iptables=1");
    try {
      Routed.plug(Medium.BRIDGE_OF_VIRTIO, "lan0", Medium.VIRTIO);
      customerTo(Routed.SERVICE).assertShaped("customer");
    } finally {
      run("sysctls shaper net.bridge.bridge-nf-call-ip{,6}tables=0");
    }
  }

  @Test
  void namesAFlowtableBelowItsVlanAndSaysHowToMendIt() {
    Routed.plug(Medium.VLAN_ON_VIRTIO, "lan0", Medium.VIRTIO);
    Transfers transfers = customerTo(Routed.SERVER);
    Routed.addFlowtable("below1, wan0");
    daemon().awaitWarning(FLOWTABLE, true);

    run(
        "busybox sed -n 's/.*%s.*To mend it: //p' /run/weir.log | shaper sh -e"
            .formatted(FLOWTABLE));

    daemon().awaitWarning(FLOWTABLE, false);
    transfers.assertShaped("customer");
  }

  @Test
  @Order(LAST)
  void shapesBeforeAFlowtableOnItsPortAndFailsOpenWhenKilled() {
    Routed.plug(Medium.E1000E, "lan0", Medium.E1000E);
    Routed.addFlowtable("lan0, wan0");
    Transfers transfers = customerTo(Routed.SERVER);
    transfers.assertShaped("customer");
    daemon().awaitWarning(FLOWTABLE, false);

    end("KILL");

    transfers.assertFlows();
  }

  private Transfers customerTo(String address) {
    return from("customer", address).awaitShaper("customer");
  }
}
