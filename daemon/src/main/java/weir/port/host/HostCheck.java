package weir.port.host;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.Stream;
import weir.linux.DeviceDetails;
import weir.linux.Devices;
import weir.linux.Netlink;
import weir.linux.Nftables;
import weir.linux.Qdisc;
import weir.policy.Link;
import weir.policy.Link.Port;
import weir.policy.Wording;

/** Checks a link against the network namespace of the thread that made this. */
public final class HostCheck implements AutoCloseable {
  /** A pattern may stand for thousands of interfaces that all have the same fault. */
  private static final int SHOWN_OF_A_KIND = 8;

  private final Devices devices = new Devices();
  private final Netlink netlink = new Netlink();
  private final Nftables nftables = new Nftables();
  private final KernelCheck kernel = KernelCheck.ofThisMachine();
  private final PrivilegeCheck privileges = new PrivilegeCheck();

  /** A daemon that has found a bridge never forwards without one. */
  private boolean wasBridged;

  HostCheck() {}

  /** Changes nothing, and needs no privilege. */
  public static HostReport of(Link link) {
    try (var check = new HostCheck()) {
      return check.report(link);
    }
  }

  /** The largest MTU among the link's ports, if any of them is here. */
  public static OptionalInt mtuBytes(Link link) {
    try (var devices = new Devices()) {
      return new Topology(link, devices.all(), Map.of()).mtuBytes();
    }
  }

  HostReport report(Link link) {
    Link meant = wasBridged ? inBridgeMode(link) : link;
    var topology = new Topology(meant, devices.all(), DeviceDetails.all(netlink));
    wasBridged |= topology.bridge().isPresent();
    List<Finding> findings = new ArrayList<>();
    kernel.run(topology, findings);
    privileges.run(topology, findings);
    PortCheck.run(topology, findings);
    WireCheck.run(topology, devices::addresses, findings);
    OffloadCheck.run(topology, privileges.canSwitchOffloads(), findings);
    XdpCheck.run(topology, findings);
    QdiscCheck.run(topology, Qdisc.all(netlink), kernel.hasTcx(), findings);
    FirewallCheck.run(topology, nftables, findings);
    return new HostReport(placement(topology), shown(findings), topology.mtuBytes());
  }

  private static Link inBridgeMode(Link link) {
    return new Link(Link.Mode.BRIDGE, link.lan(), link.wan(), link.rate(), link.overhead());
  }

  private static String placement(Topology topology) {
    if (topology.bridge().isPresent()) {
      return "both ports are in the bridge %s: if Weir stops, it forwards unshaped"
          .formatted(topology.bridge().get().name());
    }
    return switch (topology.link().mode()) {
      case ROUTER -> "router mode: if Weir stops, the kernel forwards unshaped";
      case UPLINK -> "uplink mode: if Weir stops, the kernel carries the traffic unshaped";
      case BRIDGE, WIRE -> unbridged(topology);
    };
  }

  private static String unbridged(Topology topology) {
    if (!topology.isBareWire()) {
      return "waiting for both ports to be in one bridge";
    }
    return topology.names(Port.Kind.TAP)
        ? "a TAP port has no bridge to fall back on: traffic stops if Weir does"
        : "the ports are not in one bridge, so traffic stops if Weir does. To fail open, put both in a kernel bridge";
  }

  private static List<Finding> shown(List<Finding> findings) {
    return findings.stream()
        .distinct()
        .sorted(comparing(Finding::severity))
        .collect(groupingBy(Finding::kind, LinkedHashMap::new, toList()))
        .values()
        .stream()
        .flatMap(HostCheck::firstFew)
        .sorted(comparing(Finding::severity))
        .toList();
  }

  private static Stream<Finding> firstFew(List<Finding> ofAKind) {
    int more = ofAKind.size() - SHOWN_OF_A_KIND;
    if (more <= 1) {
      return ofAKind.stream();
    }
    String kind = ofAKind.get(0).kind();
    return Stream.concat(
        ofAKind.stream().limit(SHOWN_OF_A_KIND),
        Stream.of(
            Finding.warning(kind, "and " + Wording.count(more, "more " + kind + " finding"))));
  }

  @Override
  public void close() {
    nftables.close();
    netlink.close();
    devices.close();
  }
}
