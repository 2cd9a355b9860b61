package weir.kernels;

import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One interface, and the host's own traffic in both directions. */
class UplinkChecks extends PlacementChecks {
  UplinkChecks() {
    super("mode = uplink, wan = wan0");
  }

  @ParameterizedTest
  @CsvSource({"E1000E, " + Routed.SERVER, "WIREGUARD, " + Routed.SERVER_V6})
  void shapes(Medium wan, String server) {
    Routed.plugWan(wan);
    from("shaper", server).awaitShaper("router").assertShaped("router");
  }

  @Test
  void shapesIpsecOnce() {
    Routed.plugWan(Medium.VIRTIO);
    Routed.assertIpsecIsShapedOnce(from("shaper", Routed.SERVER).awaitShaper("router"));
  }

  @Test
  @Order(LAST)
  void shapesPppoeAndFailsOpenWhenKilled() {
    Routed.plugWan(Medium.PPPOE);
    Transfers transfers = from("shaper", Routed.SERVER).awaitShaper("router");
    transfers.assertShaped("router");

    end("KILL");

    transfers.assertFlows();
  }
}
