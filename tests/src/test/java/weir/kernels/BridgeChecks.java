package weir.kernels;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Weir between two ports of a bridge: through tcx, or through clsact on a kernel without it. */
class BridgeChecks extends PlacementChecks {
  private static final String FILTERS =
      "for port in lan0 wan0; do shaper tc filter show dev $port egress; done";

  BridgeChecks() {
    super("mode = bridge, lan = lan0, wan = wan0");
  }

  @ParameterizedTest
  @EnumSource(names = {"VLAN_ON_VIRTIO", "BOND_OF_E1000E"})
  void shapes(Medium lan) {
    Wire.plug(lan);
    bridged().assertShaped("customer");
  }

  @Test
  void keepsTagsThatTheNicStrips() {
    Wire.plugTagged();
    Wire.addBridge();
    from("customer", Wire.SERVER_V6).awaitShaper("customer").assertShaped("customer");
  }

  @Test
  void survivesUfoFromAVirtualMachine() {
    Wire.plugVirtualMachine();
    Wire.assertUfoDoesNoHarm(bridged());
  }

  @Test
  void carriesUdpThatGroHasMerged() {
    Wire.plugMergingUdp();
    Wire.assertUdpPasses(bridged());
  }

  @Test
  void carriesSctpFromAVethToANic() {
    Wire.plugVeth();
    bridged();
    Wire.assertSctpPasses(50_000);
  }

  @Test
  void standsAsideWhileFrozenAndThenShapesAgain() {
    Wire.plug(Medium.VIRTIO);
    Transfers transfers = bridged();
    long bypasses = daemon().counters().bypasses();

    String pings =
        run(
            """
            kill -STOP %1$s
            trap 'kill -CONT %1$s' EXIT
            customer ping -c 30 -i 0.05 -W 5 %2$s
            """
                .formatted(daemon().pid(), Wire.SERVER));

    // Each direction may lose 300 ms of them, one after the other. A slow guest only sends fewer.
    assertThat(pings.lines().filter(line -> line.contains("bytes from"))).hasSizeBetween(18, 30);
    transfers.awaitShaper("customer").assertCapped("customer");
    assertThat(daemon().counters().bypasses()).isGreaterThan(bypasses);
  }

  @Test
  @Order(LAST)
  void failsOpenWhenKilledAndTheNextDaemonClearsWhatIsLeft() {
    Wire.plug(Medium.VIRTIO);
    Transfers transfers = bridged();
    transfers.assertShaped("customer");
    long filters = run(FILTERS).lines().count();
    assertThat(filters == 0).as("tcx is used").isEqualTo(Guest.current().hasTcx());

    end("KILL");
    transfers.assertFlows();
    if (filters > 0) {
      assertTheNextDaemonClears(filters);
    }
  }

  private void assertTheNextDaemonClears(long filters) {
    assertThat(run(FILTERS).lines().count()).isEqualTo(filters);
    Transfers transfers = from("customer", Wire.SERVER).awaitShaper("customer");
    transfers.assertCapped("customer");
    assertThat(run(FILTERS).lines().count()).isEqualTo(filters);
    end("TERM");
    assertThat(run(FILTERS)).isEmpty();
    transfers.assertFlows();
  }

  private Transfers bridged() {
    Wire.addBridge();
    return from("customer", Wire.SERVER).awaitShaper("customer");
  }
}
