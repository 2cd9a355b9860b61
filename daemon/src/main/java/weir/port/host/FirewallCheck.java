package weir.port.host;

import static java.util.stream.Collectors.toSet;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import weir.linux.Device;
import weir.linux.LinuxException;
import weir.linux.Nftables;
import weir.linux.Nftables.Flowtable;
import weir.policy.Link.Port;
import weir.port.host.Topology.FoundPort;

/** The parts of netfilter that take traffic past Weir, or stand in a bridge's way. */
final class FirewallCheck {
  private static final List<String> BRIDGE_SYSCTLS =
      List.of("net.bridge.bridge-nf-call-iptables", "net.bridge.bridge-nf-call-ip6tables");
  private static final String TAGGED_SYSCTL = "net.bridge.bridge-nf-filter-vlan-tagged";

  private FirewallCheck() {}

  static void run(Topology topology, Nftables nftables, List<Finding> findings) {
    try {
      if (!topology.isBetweenTwoPorts()) {
        nftables.flowtables().forEach(flowtable -> flowtable(flowtable, topology, findings));
        vlansOnBridges(topology, nftables, findings);
      } else if (topology.bridge().isPresent() && topology.names(Port.Kind.PACKET)) {
        bridgeNetfilter(topology.bridge().get(), nftables, findings);
      }
    } catch (LinuxException e) {
      if (!e.isDenied()) {
        throw e;
      }
      findings.add(
          Finding.warning("privileges", "the firewall was not checked, for lack of CAP_NET_ADMIN"));
    }
  }

  /**
   * A flowtable on a port itself comes after Weir's hook. One on a device below the port forwards
   * from there, and the port never sees the frames.
   */
  private static void flowtable(Flowtable flowtable, Topology topology, List<Finding> findings) {
    Set<String> held = Set.copyOf(flowtable.devices());
    for (FoundPort port : topology.ports()) {
      List<String> bypassing =
          carriers(port, flowtable, topology).map(Device::name).filter(held::contains).toList();
      if (!bypassing.isEmpty()) {
        String text =
            "the flowtable %s in table %s %s forwards from %s, so traffic of %s passes Weir unshaped. %s"
                .formatted(
                    flowtable.name(),
                    flowtable.family(),
                    flowtable.table(),
                    String.join(", ", bypassing),
                    port,
                    flowtable.isInHardware()
                        ? "Take `flags offload` out of it"
                        : "List " + port.name() + " in its devices instead");
        Finding finding = Finding.warning("flowtable", text);
        for (String device : bypassing) {
          finding =
              finding.mendedBy(
                  "nft %s",
                  "delete flowtable %s %s %s { devices = { \"%s\" }; }"
                      .formatted(flowtable.family(), flowtable.table(), flowtable.name(), device));
        }
        findings.add(finding);
        return;
      }
    }
  }

  private static Stream<Device> carriers(FoundPort port, Flowtable flowtable, Topology topology) {
    if (port.device().kind().equals("ppp")) {
      // The kernel does not say which device PPPoE runs on: it may be any that is not a port.
      Set<Device> ports = topology.ports().stream().map(FoundPort::device).collect(toSet());
      return topology.devices().stream().filter(d -> d.isEthernet() && !ports.contains(d));
    }
    return flowtable.isInHardware()
        ? topology.withBelow(port.device())
        : topology.below(port.device());
  }

  /** NAT then runs on the bridge's port, before Weir takes the frame from the VLAN. */
  private static void vlansOnBridges(Topology topology, Nftables nftables, List<Finding> findings) {
    if (topology.link().wan() != null || !ProcFiles.isOn(TAGGED_SYSCTL)) {
      return;
    }
    for (FoundPort port : topology.ports()) {
      if (topology.below(port.device()).anyMatch(Device::isBridge)
          && !bridgeCalls(nftables).isEmpty()) {
        String text =
            port
                + " is made on a bridge, where br_netfilter breaks its connections through DNAT"
                + " unless link.wan is named";
        findings.add(
            Finding.warning("br_netfilter", text).mendedBy("sysctl -w %s=0", TAGGED_SYSCTL));
      }
    }
  }

  private static void bridgeNetfilter(Device bridge, Nftables nftables, List<Finding> findings) {
    List<String> on = bridgeCalls(nftables);
    if (on.isEmpty()) {
      return;
    }
    Finding finding =
        Finding.warning(
            "br_netfilter",
            "br_netfilter puts all that crosses "
                + bridge.name()
                + " through this host's IP firewall, whose forward policy or full conntrack table"
                + " would drop it. Kubernetes needs that setting, and a shaper does not");
    for (String sysctl : on) {
      finding = finding.mendedBy("sysctl -w %s=0", sysctl);
    }
    findings.add(finding);
  }

  /** The settings that show bridged frames to a firewall, if there is one. */
  private static List<String> bridgeCalls(Nftables nftables) {
    List<String> on = BRIDGE_SYSCTLS.stream().filter(ProcFiles::isOn).toList();
    return !on.isEmpty() && (hasLegacyTables() || nftables.hasIpChains()) ? on : List.of();
  }

  private static boolean hasLegacyTables() {
    return !ProcFiles.ofThread("net/ip_tables_names").isEmpty()
        || !ProcFiles.ofThread("net/ip6_tables_names").isEmpty();
  }
}
