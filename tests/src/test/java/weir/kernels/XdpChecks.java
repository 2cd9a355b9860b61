package weir.kernels;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** AF_XDP in a driver that has it, and in drivers that refuse it. */
class XdpChecks extends PlacementChecks {
  private static final String GENERIC = "lan port lan0 runs generic XDP";

  XdpChecks() {
    super("lan = \"xdp:lan0\", wan = \"xdp:wan0\"");
  }

  @Test
  void runsGenericOnE1000eAndSaysSo() {
    Wire.plugTagged();
    customer().assertShaped("customer");
    daemon().awaitWarning(GENERIC, true);
  }

  @Test
  void finishesChecksumsWhereVirtioKeepsItsOffloads() {
    run("plug fix1 lan0 customer; plug fix2 wan0 server\n" + Wire.addresses("nic0"));
    customer();
    daemon().awaitWarning("lan port lan0 cannot switch rx-gro-hw off", true);
    daemon().awaitWarning(GENERIC, true);

    // Super-frames are lost here, as the warning says. Checksums are still left partial.
    run("for host in customer server; do ips $host 'link set nic0 gso_max_segs 1'; done");
    try {
      customer().assertShaped("customer");
    } finally {
      run("for host in customer server; do ips $host 'link set nic0 gso_max_segs 65535'; done");
    }
  }

  @Test
  @Order(LAST)
  void runsInVirtiosDriverAndFailsOpenOnABridge() {
    // The bridge comes first, so that Weir never takes these ports for a bare wire.
    run(
        """
        plug vio1 lan0 customer
        ips shaper 'link add br0 up type bridge' 'link set lan0 master br0'
        plug vio2 wan0 server
        ips shaper 'link set wan0 master br0'
        """
            + Wire.addresses("nic0"));
    Transfers transfers = customer();
    transfers.assertShaped("customer");
    assertThat(run("shaper ip link show lan0")).contains(" xdp ");
    daemon().awaitWarning(GENERIC, false);

    end("KILL");

    transfers.assertFlows();
  }

  private Transfers customer() {
    return from("customer", Wire.SERVER).awaitShaper("customer");
  }
}
