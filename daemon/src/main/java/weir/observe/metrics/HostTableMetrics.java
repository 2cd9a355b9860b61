package weir.observe.metrics;

import java.util.List;
import weir.classify.HostTable;

/** How full the table of each per-host session is. */
final class HostTableMetrics {
  private final List<HostTableUse> tables;
  private final int firstDirectionTables;
  private final long nowNanos;

  private record HostTableUse(ExportedMembers side, HostTable hosts) {
    SampleWriter session(SampleWriter out) {
      return out.label("session", side.outline.name(hosts.places().sessionNode()));
    }

    SampleWriter sessionAndDirection(SampleWriter out) {
      return session(out).label(side.direction);
    }
  }

  HostTableMetrics(List<ExportedMembers> directions, long nowNanos) {
    this.nowNanos = nowNanos;
    firstDirectionTables = directions.get(0).counts.hostTables().size();
    tables =
        directions.stream()
            .flatMap(
                side ->
                    side.counts.hostTables().stream().map(hosts -> new HostTableUse(side, hosts)))
            .toList();
  }

  List<MetricFamily> families() {
    return List.of(
        MetricFamily.each(
            "weir_hosts",
            "Hosts that hold a place in a per-host session.",
            tables,
            (table, out) ->
                table.sessionAndDirection(out).value(table.hosts().heldPlaces(nowNanos))),
        MetricFamily.each(
            "weir_hosts_limit",
            "The places that a per-host session has.",
            tables.subList(0, firstDirectionTables),
            (table, out) -> table.session(out).value(table.hosts().places().count())),
        MetricFamily.each(
            "weir_hosts_overflow_packets_total",
            "Frames of hosts that found no place, and shared the overflow session.",
            tables,
            (table, out) ->
                table.sessionAndDirection(out).value(table.hosts().overflowedFrames())));
  }
}
