package weir.observe.metrics;

import static weir.observe.metrics.DaemonMetrics.flag;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.observe.FleetStatus;

/** How a node stands with etcd and its peers. A daemon in no fleet has none of these. */
final class FleetMetrics {
  private FleetMetrics() {}

  static List<MetricFamily> families(@Nullable FleetStatus fleet) {
    if (fleet == null) {
      return List.of();
    }
    FleetStatus.Sharing sharing = fleet.sharing();
    return List.of(
        MetricFamily.of(
            "weir_fleet_info",
            "The fleet, and this node's name in it.",
            out -> out.label("fleet", fleet.name()).label("node", fleet.node()).value(1)),
        MetricFamily.of("weir_fleet_etcd_up", "1 if etcd answers.", flag(fleet.etcdUp())),
        MetricFamily.of(
            "weir_fleet_published_revision",
            "The newest revision of the policy that this node has heard of.",
            fleet.publishedRevision()),
        MetricFamily.of(
            "weir_fleet_enforced_revision",
            "The revision in force here.",
            fleet.enforcedRevision()),
        MetricFamily.each(
            "weir_fleet_peer_up",
            "1 if reports go to the peer and come from it.",
            sharing.peers(),
            (peer, out) -> out.label("peer", peer.name()).value(flag(peer.inContact()))),
        MetricFamily.of("weir_fleet_nodes", "Nodes among which caps are split.", sharing.nodes()),
        MetricFamily.of(
            "weir_fleet_shared_caps",
            "Caps of which some node wants more than an even part.",
            sharing.sharedCaps()),
        MetricFamily.of(
            "weir_fleet_sent_report_bytes_total",
            "Reports sent to peers, without HTTP.",
            sharing.sentReportBytes()),
        MetricFamily.of(
            "weir_fleet_refused_reports_total",
            "Reports that came with the token, but were wrong or stale.",
            sharing.refusedReports()));
  }
}
