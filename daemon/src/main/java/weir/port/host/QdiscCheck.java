package weir.port.host;

import static java.util.stream.Collectors.groupingBy;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import weir.linux.Device;
import weir.linux.Qdisc;
import weir.port.host.Topology.FoundPort;

/** Finds the shapers that tc, SQM or LibreQoS has left on the ports. */
final class QdiscCheck {
  private static final String KIND = "qdisc";
  private static final Set<String> SHAPING = Set.of("htb", "hfsc", "tbf", "cbq", "cake", "netem");

  private final Map<Integer, List<Qdisc>> byDevice;
  private final List<Finding> findings;

  private QdiscCheck(List<Qdisc> qdiscs, List<Finding> findings) {
    byDevice = qdiscs.stream().collect(groupingBy(Qdisc::deviceIndex));
    this.findings = findings;
  }

  static void run(Topology topology, List<Qdisc> qdiscs, boolean hasTcx, List<Finding> findings) {
    var check = new QdiscCheck(qdiscs, findings);
    Optional<Device> ifb =
        topology.devices().stream()
            .filter(d -> d.kind().equals("ifb") && d.isUp() && check.shaper(d).isPresent())
            .findFirst();
    boolean needsClsact = !hasTcx && !topology.isBareWire();
    for (FoundPort port : topology.ports()) {
      check.egress(port.device(), port.toString());
      topology
          .below(port.device())
          .forEach(lower -> check.egress(lower, lower.name() + ", below " + port + ","));
      if (needsClsact) {
        check.ingress(
            port,
            Finding.error(
                KIND,
                port + " has an ingress qdisc, where Weir needs clsact on a kernel before 6.6"));
      } else if (ifb.isPresent()) {
        String text =
            "%s has an ingress qdisc and %s has a shaper, so what arrives may be shaped twice"
                .formatted(port, ifb.get().name());
        check.ingress(port, Finding.warning(KIND, text));
      }
    }
  }

  private void ingress(FoundPort port, Finding ifPresent) {
    if (on(port.device()).stream().anyMatch(qdisc -> qdisc.kind().equals("ingress"))) {
      findings.add(ifPresent.mendedBy("tc qdisc del dev %s ingress", port.name()));
    }
  }

  private void egress(Device device, String who) {
    shaper(device)
        .map(qdisc -> qdisc.isRoot() ? qdisc.kind() : qdisc.kind() + " below " + device.qdisc())
        .map(what -> "%s has the qdisc %s, which shapes after Weir".formatted(who, what))
        .map(
            text -> Finding.warning(KIND, text).mendedBy("tc qdisc del dev %s root", device.name()))
        .ifPresent(findings::add);
  }

  private Optional<Qdisc> shaper(Device device) {
    return on(device).stream().filter(qdisc -> SHAPING.contains(qdisc.kind())).findFirst();
  }

  private List<Qdisc> on(Device device) {
    return byDevice.getOrDefault(device.index(), List.of());
  }
}
