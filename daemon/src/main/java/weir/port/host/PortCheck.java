package weir.port.host;

import static java.util.stream.Collectors.joining;

import java.util.List;
import weir.linux.Device;
import weir.policy.Link.Mode;
import weir.policy.Link.Port;
import weir.policy.Wording;
import weir.port.host.Topology.FoundPort;
import weir.port.host.Topology.MissingPort;

/** Whether each port is here, is up, and is of a kind that its place allows. */
final class PortCheck {
  private static final String KIND = "port";
  private static final int SHOWN_INTERFACES = 30;

  private PortCheck() {}

  static void run(Topology topology, List<Finding> findings) {
    if (topology.names(Port.Kind.TAP) && topology.link().mode() != Mode.WIRE) {
      findings.add(Finding.error(KIND, "a tap: port needs link.mode = wire"));
    }
    for (MissingPort missing : topology.missing()) {
      // Weir makes a TAP, and a pattern's interfaces come when their customers do.
      if (missing.port().kind() != Port.Kind.TAP && !missing.port().isPattern()) {
        findings.add(missing(missing, topology));
      }
    }
    for (FoundPort port : topology.ports()) {
      kind(port, topology, findings);
      if (!port.port().isPattern()) {
        state(port, findings);
      }
    }
  }

  private static Finding missing(MissingPort missing, Topology topology) {
    List<String> names = topology.devices().stream().map(Device::name).toList();
    String text =
        "link.%s: there is no interface named %s. The interfaces here are %s%s"
            .formatted(
                missing.side(),
                missing.port().name(),
                names.stream().limit(SHOWN_INTERFACES).collect(joining(", ")),
                names.size() > SHOWN_INTERFACES
                    ? " and " + Wording.number(names.size() - SHOWN_INTERFACES) + " more"
                    : "");
    boolean isOneOfSeveral = missing.side().equals("lan") && topology.link().lans().size() > 1;
    return isOneOfSeveral ? Finding.warning(KIND, text) : Finding.error(KIND, text);
  }

  private static void kind(FoundPort port, Topology topology, List<Finding> findings) {
    Device device = port.device();
    if (!Topology.canBeRouted(device)) {
      findings.add(Finding.error(KIND, port + " carries neither Ethernet nor plain IP"));
    } else if (topology.isBetweenTwoPorts() && !device.isEthernet()) {
      findings.add(
          Finding.error(
              KIND, port + " is not an Ethernet interface. It needs link.mode = router or uplink"));
    } else if (port.is(Port.Kind.TAP) && !device.kind().equals("tun")) {
      findings.add(
          Finding.error(KIND, port + " exists and is not a TAP; write its name without tap:"));
    } else if (topology.link().mode() == Mode.UPLINK && device.isBridge()) {
      findings.add(Finding.error(KIND, port + " is a bridge. Name its port that is the uplink"));
    } else if (topology.link().mode() == Mode.ROUTER) {
      topology
          .master(device)
          .filter(master -> !master.kind().equals("vrf"))
          .map(m -> "%s belongs to %s, which routes for it. Name that".formatted(port, m.name()))
          .ifPresent(text -> findings.add(Finding.warning(KIND, text)));
    }
  }

  private static void state(FoundPort port, List<Finding> findings) {
    if (!port.device().isUp()) {
      findings.add(
          Finding.warning(KIND, port + " is down").mendedBy("ip link set %s up", port.name()));
    } else if (!port.device().hasCarrier() && !port.is(Port.Kind.TAP)) {
      findings.add(
          Finding.warning(KIND, port + " has no carrier. Look at its cable and the far end"));
    }
  }
}
