package weir.observe.metrics;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import weir.frame.DropReason;
import weir.observe.Observed;
import weir.policy.Direction;
import weir.shape.LinkCounts;
import weir.shape.SessionCounts;

/** The link's metrics. Each direction is read once, so that its counts add up in every scrape. */
final class LinkMetrics {
  private final List<DirectionCounts> sides;

  private record DirectionCounts(Direction direction, LinkCounts link, SessionCounts sessions) {}

  LinkMetrics(Observed daemon) {
    sides =
        Arrays.stream(Direction.values())
            .map(
                each ->
                    new DirectionCounts(
                        each, daemon.shaper(each).linkCounts(), daemon.shaper(each).sessions()))
            .toList();
  }

  List<MetricFamily> families() {
    return List.of(
        count(
            "weir_link_received_packets_total",
            "Frames that reached the port: sent + dropped + queued.",
            LinkCounts::receivedFrames),
        count("weir_link_sent_packets_total", "Frames sent.", LinkCounts::sentFrames),
        count("weir_link_sent_bytes_total", "Bytes of the frames sent.", LinkCounts::sentBytes),
        count("weir_link_queued_packets", "Frames now waiting.", LinkCounts::queuedFrames),
        MetricFamily.each(
            "weir_link_dropped_packets_total", "Frames dropped.", sides, LinkMetrics::drops),
        family(
            "weir_link_exempt_bytes_total",
            "Bytes sent that were exempt, and so not charged to the link.",
            side -> (double) side.sessions().sentBytes(side.sessions().exemptNode())),
        family(
            "weir_link_control_bytes_total",
            "Bytes sent of control traffic that went first.",
            side -> (double) side.sessions().sentBytes(side.sessions().controlNode())),
        family(
            "weir_link_max_bytes_per_second",
            "The link's configured rate.",
            side -> side.sessions().plan().tree(side.direction()).linkBps() / 8.0),
        count(
            "weir_pool_used_bytes", "Memory of the frame pool in use.", LinkCounts::poolUsedBytes),
        count("weir_pool_size_bytes", "Memory of the frame pool in all.", LinkCounts::poolBytes),
        family(
            "weir_overload_seconds_total",
            "Time in which frames came faster than they could be queued and sent.",
            side -> side.link().overloadNanos() / 1e9),
        count(
            "weir_pacer_late_turns_total",
            "Turns that began after a frame was due.",
            LinkCounts::lateTurns),
        family(
            "weir_pacer_lateness_seconds_total",
            "How late those turns were, summed.",
            side -> side.link().latenessNanos() / 1e9),
        family(
            "weir_pacer_skipped_seconds_total",
            "Lateness that was too much to make up: time lost to the link.",
            side -> side.link().skippedNanos() / 1e9));
  }

  private MetricFamily count(String name, String help, ToDoubleFunction<LinkCounts> value) {
    return family(name, help, side -> value.applyAsDouble(side.link()));
  }

  private MetricFamily family(String name, String help, ToDoubleFunction<DirectionCounts> value) {
    return MetricFamily.each(
        name,
        help,
        sides,
        (side, out) -> out.label(side.direction()).value(value.applyAsDouble(side)));
  }

  private static void drops(DirectionCounts side, SampleWriter out) {
    for (DropReason reason : DropReason.values()) {
      out.label(side.direction()).label(reason).value(side.link().droppedFrames(reason));
    }
  }
}
