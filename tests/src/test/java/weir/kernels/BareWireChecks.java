package weir.kernels;

import org.junit.jupiter.api.Test;

/** Weir alone between two ports, where its rings hear whatever the drivers hand up. */
class BareWireChecks extends PlacementChecks {
  BareWireChecks() {
    super("lan = lan0, wan = wan0");
  }

  @Test
  void sendsSuperFramesOnVirtioAndItsVlan() {
    Wire.plug(Medium.VLAN_ON_VIRTIO);
    customer().assertShaped("customer");
  }

  @Test
  void keepsTagsThatTheNicStrips() {
    Wire.plugTagged();
    from("customer", Wire.SERVER_V6).awaitShaper("customer").assertShaped("customer");
  }

  @Test
  void survivesUfoFromAVirtualMachine() {
    Wire.plugVirtualMachine();
    customer();
    Wire.sendUfo(); // The first may stop a ring, which Weir then does without.
    Wire.assertUfoDoesNoHarm(customer());
  }

  @Test
  void keepsGroFromMergingUdp() {
    Wire.plugMergingUdp();
    Wire.assertUdpPasses(customer());
  }

  @Test
  void carriesSctpFromAVethToANic() {
    Wire.plugVeth();
    customer();
    Wire.assertSctpPasses(1_000);
  }

  private Transfers customer() {
    return from("customer", Wire.SERVER).awaitShaper("customer");
  }
}
