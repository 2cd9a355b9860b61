package weir.port.host;

import java.util.List;
import weir.linux.DeviceDetails.Xdp;
import weir.linux.Ethtool;
import weir.linux.XdpSocket;
import weir.policy.Link.Port;
import weir.port.host.Topology.FoundPort;

/** What keeps an {@code xdp:} port from working, and other programs' XDP on any port. */
final class XdpCheck {
  private static final String KIND = "xdp";
  private static final String WITHOUT_XDP = ". Write its name without xdp:";

  private XdpCheck() {}

  static void run(Topology topology, List<Finding> findings) {
    for (FoundPort port : topology.ports()) {
      Xdp attached = topology.details(port.device()).xdp();
      if (attached != Xdp.NONE && !(port.is(Port.Kind.XDP) && port.hasDaemon())) {
        findings.add(foreignProgram(port, attached));
      } else if (attached == Xdp.GENERIC) {
        findings.add(
            Finding.warning(
                KIND,
                port + " runs generic XDP, which is slower, as its driver refused" + WITHOUT_XDP));
      }
      if (port.is(Port.Kind.XDP)) {
        limits(port, topology, findings);
      }
    }
  }

  private static Finding foreignProgram(FoundPort port, Xdp attached) {
    String text = port + " has another program's XDP";
    Finding finding =
        port.is(Port.Kind.XDP)
            ? Finding.error(KIND, text + ", and there is room for only one")
            : Finding.warning(KIND, text + ", which may take frames before Weir sees them");
    String mode = attached == Xdp.GENERIC ? "xdpgeneric" : "xdp";
    return finding.mendedBy("ip link set %s %s off", port.name(), mode);
  }

  private static void limits(FoundPort port, Topology topology, List<Finding> findings) {
    if (!topology.isBetweenTwoPorts()) {
      findings.add(Finding.error(KIND, port + " is routed, which XDP comes before" + WITHOUT_XDP));
    }
    if (port.device().mtuBytes() > XdpSocket.MAX_MTU_BYTES) {
      String text =
          "%s has MTU %d, and an xdp: port carries at most %d"
              .formatted(port, port.device().mtuBytes(), XdpSocket.MAX_MTU_BYTES);
      findings.add(Finding.error(KIND, text + WITHOUT_XDP));
    }
    var ethtool = new Ethtool(port.name());
    if (ethtool.isOn("rx-gro-hw") && ethtool.isFixed("rx-gro-hw")) {
      String text =
          port
              + " cannot switch rx-gro-hw off. Super-frames do not fit AF_XDP and are lost as"
              + " receive_overrun, so TCP will crawl";
      findings.add(Finding.warning(KIND, text + WITHOUT_XDP));
    }
    if (topology.bridge().filter(bridge -> topology.details(bridge).filters()).isPresent()) {
      String text = port + " takes unicast past the bridge's spanning tree and VLAN filtering";
      findings.add(Finding.warning(KIND, text + WITHOUT_XDP));
    }
  }
}
