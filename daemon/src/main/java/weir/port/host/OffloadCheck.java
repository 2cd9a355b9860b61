package weir.port.host;

import java.util.List;
import weir.linux.Device;
import weir.linux.Ethtool;
import weir.policy.Link.Port;
import weir.port.host.Topology.FoundPort;

/** The offloads that would alter frames, or make them longer than Weir can read. */
final class OffloadCheck {
  private static final String KIND = "offload";
  private static final int MOST_SUPER_FRAME_BYTES = 65_536;

  private OffloadCheck() {}

  static void run(Topology topology, boolean canSwitch, List<Finding> findings) {
    for (FoundPort port : topology.ports()) {
      boolean isDirect = port.is(Port.Kind.XDP) || topology.isBareWire();
      if (isDirect && !port.is(Port.Kind.TAP)) {
        direct(port, canSwitch, findings);
      } else if (!port.port().isPattern()) {
        topology.withBelow(port.device()).forEach(device -> forwarded(device, findings));
      }
      topology.withBelow(port.device()).forEach(device -> bigTcp(device, topology, findings));
    }
  }

  /** Weir switches these off where it can, but only as it opens the port. */
  private static void direct(FoundPort port, boolean canSwitch, List<Finding> findings) {
    var ethtool = new Ethtool(port.name());
    for (HarmfulOffload offload : HarmfulOffload.on(port.port().kind())) {
      if (!ethtool.isOn(offload.feature())) {
        continue;
      }
      if (!ethtool.isFixed(offload.feature())) {
        if (!canSwitch || (!offload.isVlanFilter() && port.hasDaemon())) {
          findings.add(switchOff(port.name(), offload));
        }
      } else if (!offload.isVlanFilter()) {
        findings.add(
            Finding.warning(
                KIND,
                "%s cannot switch %s off, and it %s"
                    .formatted(port, offload.feature(), offload.effect())));
      }
    }
  }

  private static void forwarded(Device device, List<Finding> findings) {
    if (device.kind().isEmpty()) {
      var ethtool = new Ethtool(device.name());
      HarmfulOffload.ANYWHERE.stream()
          .filter(offload -> ethtool.isOn(offload.feature()))
          .forEach(offload -> findings.add(switchOff(device.name(), offload)));
    }
  }

  private static Finding switchOff(String device, HarmfulOffload offload) {
    String text = "%s has %s on, which %s".formatted(device, offload.feature(), offload.effect());
    return Finding.warning(KIND, text).mendedBy("ethtool -K %s %s off", device, offload.feature());
  }

  private static void bigTcp(Device device, Topology topology, List<Finding> findings) {
    for (String limit : topology.details(device).bigTcpLimits()) {
      String text =
          "%s has a %s over 64 KiB (BIG TCP), and Weir drops such super-frames as unreadable"
              .formatted(device.name(), limit);
      findings.add(
          Finding.warning(KIND, text)
              .mendedBy("ip link set %s %s %s", device.name(), limit, MOST_SUPER_FRAME_BYTES));
    }
  }
}
