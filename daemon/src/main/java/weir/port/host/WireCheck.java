package weir.port.host;

import static java.util.Comparator.comparingInt;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import weir.linux.Device;
import weir.linux.Devices.Address;
import weir.policy.Link.Port;
import weir.port.host.Topology.FoundPort;

/** Whether all that crosses between two ports goes through Weir, once, and fits on both. */
final class WireCheck {
  private static final String BRIDGE = "bridge";

  private WireCheck() {}

  static void run(Topology topology, Supplier<List<Address>> addresses, List<Finding> findings) {
    if (!topology.isBetweenTwoPorts() || topology.ports().size() != 2) {
      return;
    }
    mtus(topology.ports(), findings);
    if (topology.bridge().isPresent()) {
      bridge(topology.bridge().get(), topology, findings);
      return;
    }
    if (!topology.isBareWire()) {
      findings.add(noBridge(topology));
    }
    for (FoundPort port : topology.ports()) {
      if (!port.is(Port.Kind.TAP)) {
        ownAddress(port, addresses.get(), findings);
        otherMaster(port, topology, findings);
      }
    }
  }

  private static void mtus(List<FoundPort> ports, List<Finding> findings) {
    Device lan = ports.get(0).device();
    Device wan = ports.get(1).device();
    if (lan.mtuBytes() != wan.mtuBytes()) {
      String text =
          "the MTUs differ (%s %d, %s %d): frames that fit only one port are dropped"
              .formatted(lan.name(), lan.mtuBytes(), wan.name(), wan.mtuBytes());
      Device smaller = Collections.min(List.of(lan, wan), comparingInt(Device::mtuBytes));
      int largerBytes = Math.max(lan.mtuBytes(), wan.mtuBytes());
      findings.add(
          Finding.warning("mtu", text)
              .mendedBy("ip link set %s mtu %s", smaller.name(), largerBytes));
    }
  }

  private static void bridge(Device bridge, Topology topology, List<Finding> findings) {
    if (!bridge.isUp()) {
      findings.add(
          Finding.warning(BRIDGE, "nothing crosses until the bridge " + bridge.name() + " is up")
              .mendedBy("ip link set %s up", bridge.name()));
    }
    for (Device member : topology.members(bridge)) {
      if (topology.ports().stream().noneMatch(port -> port.device().index() == member.index())) {
        String text =
            "%s is a third port of the bridge %s, and its traffic is not shaped"
                .formatted(member.name(), bridge.name());
        findings.add(
            Finding.warning(BRIDGE, text).mendedBy("ip link set %s nomaster", member.name()));
      }
    }
  }

  private static Finding noBridge(Topology topology) {
    List<FoundPort> ports = topology.ports();
    Finding finding =
        Finding.error(
            BRIDGE,
            "%s and %s are not in one bridge, and nothing is forwarded until they are"
                .formatted(ports.get(0).name(), ports.get(1).name()));
    Optional<Device> begun =
        ports.stream().flatMap(port -> topology.bridgeOf(port.device()).stream()).findFirst();
    String name = begun.map(Device::name).orElseGet(() -> freeBridgeName(topology));
    if (begun.isEmpty()) {
      finding = finding.mendedBy("ip link add %s up type bridge", name);
    }
    for (FoundPort port : ports) {
      if (!topology.bridgeOf(port.device()).map(Device::name).equals(Optional.of(name))) {
        finding = finding.mendedBy("ip link set %s master %s", port.name(), name);
      }
    }
    return finding;
  }

  private static String freeBridgeName(Topology topology) {
    return IntStream.iterate(0, number -> number + 1)
        .mapToObj(number -> "br" + number)
        .filter(name -> topology.devices().stream().noneMatch(d -> d.name().equals(name)))
        .findFirst()
        .orElseThrow();
  }

  /** It gives no command, since the operator may be logged in through that address. */
  private static void ownAddress(FoundPort port, List<Address> addresses, List<Finding> findings) {
    int index = port.device().index();
    if (addresses.stream().anyMatch(a -> a.deviceIndex() == index && !a.isLinkLocal())) {
      findings.add(
          Finding.warning(
              "address",
              port
                  + " has an address of its own. On a bare wire this host may answer or route the"
                  + " frames that Weir passes on, and in a bridge the address stops working. Move it"
                  + " to the bridge, or use link.mode = router"));
    }
  }

  private static void otherMaster(FoundPort port, Topology topology, List<Finding> findings) {
    topology
        .master(port.device())
        .filter(master -> !master.isBridge() || topology.isBareWire())
        .map(m -> port + " belongs to " + m.name() + ", which may forward a copy of its frames")
        .map(text -> Finding.warning(BRIDGE, text).mendedBy("ip link set %s nomaster", port.name()))
        .ifPresent(findings::add);
  }
}
