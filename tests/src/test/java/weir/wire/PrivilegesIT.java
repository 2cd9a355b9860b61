package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Network;

/** A missing privilege is named with the way to get it, and the advice is enough. */
class PrivilegesIT {
  @Test
  void eachMissingCapabilityIsNamed() {
    try (Testbed bed = Testbed.bridged()) {
      Daemon withoutRaw = launch(bed, "-all");
      assertThat(withoutRaw.awaitExit()).isEqualTo(1);
      assertThat(withoutRaw.log())
          .contains("needs CAP_NET_RAW", "sudo", "AmbientCapabilities", "setcap")
          .doesNotContain("Exception");

      Daemon withoutBpf = launch(bed, "-all,+net_raw,+net_admin");
      assertThat(withoutBpf.awaitExit()).isEqualTo(1);
      assertThat(withoutBpf.log()).contains("needs CAP_BPF");

      launch(bed, "-all,+net_raw,+net_admin,+bpf").awaitReady();
    }
  }

  @Test
  void aBareWireNeedsOnlyRawSocketsAndWarnsOfItsHazards() {
    try (Testbed bed = Testbed.wired()) {
      bed.middle().run("ip", "address", "add", "192.0.2.1/24", "dev", "lan0");
      bed.middle().run("ip", "link", "set", "wan0", "mtu", "1400");
      bed.middle().run("tc", "qdisc", "add", "dev", "wan0", "root", "htb");
      Daemon weir = launch(bed, "-all,+net_raw").awaitReady();

      bed.lan().run("ping", "-c", "1", "-W", "5", "10.2.0.1");
      bed.traffic().udp(UP, Network.customer(1), 100_000, 1_514);

      weir.awaitLog("ip link set wan0 mtu 1500");
      assertThat(weir.log())
          .containsOnlyOnce("traffic stops if Weir does")
          .contains("lan0 has an address of its own", "MTUs differ", "wan0 has the qdisc htb");
    }
  }

  private static Daemon launch(Testbed bed, String capabilities) {
    ProcessBuilder daemon = Daemon.quickToStart(Daemon.command(bed.configure("link.rate = 1gbit")));
    List<String> command = new ArrayList<>(List.of("setpriv", "--bounding-set", capabilities));
    command.addAll(daemon.command());
    return new Daemon(bed.middle(), daemon.command(command));
  }
}
