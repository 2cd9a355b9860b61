package weir.observe.metrics;

import java.util.ArrayList;
import java.util.List;
import weir.frame.DropReason;
import weir.observe.metrics.ExportedMembers.Scope;

/** The metrics that groups, sessions and hosts have alike. */
final class MemberMetrics {
  private static final DropReason[] REASONS = DropReason.values();

  /** The reading of a member that has no such series. */
  private static final double ABSENT = Double.NaN;

  private static final List<MemberMetric> FIGURES =
      List.of(
          new MemberMetric(
              "sent_bytes_total",
              "Bytes of the frames sent.",
              (side, node) -> (double) side.counts.sentBytes(node)),
          new MemberMetric(
              "sent_packets_total",
              "Frames sent.",
              (side, node) -> (double) side.counts.sentFrames(node)),
          new MemberMetric(
              "marked_packets_total",
              "Frames given an ECN mark.",
              (side, node) -> (double) side.counts.markedFrames(node)),
          new MemberMetric(
              "queue_delay_seconds_total",
              "Time that the frames sent had waited, summed.",
              (side, node) -> side.counts.delayNanos(node) / 1e9),
          new MemberMetric(
              "queued_bytes",
              "Bytes now waiting.",
              (side, node) -> (double) side.counts.queuedBytes(node)),
          new MemberMetric(
              "over_cap_bytes_total",
              "While Weir only observes, bytes that a cap would have held back.",
              (side, node) ->
                  side.outline.policy().link().observe()
                      ? (double) side.counts.overCapBytes(node)
                      : ABSENT),
          new MemberMetric(
              "min_bytes_per_second",
              "The minimum asked for.",
              (side, node) ->
                  side.tree.askedMinBps(node) > 0 ? side.tree.askedMinBps(node) / 8.0 : ABSENT),
          new MemberMetric(
              "max_bytes_per_second",
              "The cap.",
              (side, node) -> side.tree.isCapped(node) ? side.tree.capBps(node) / 8.0 : ABSENT));

  private static final List<MemberMetric> MK_FIGURES =
      List.of(
          mk(
              "mk_windows_total",
              "Windows of k frames.",
              (side, node) -> (double) side.counts.windows(node)),
          mk(
              "mk_violated_windows_total",
              "Windows with fewer than m frames on time.",
              (side, node) -> (double) side.counts.violatedWindows(node)),
          mk(
              "mk_late_packets_total",
              "Mandatory frames that missed their deadline.",
              (side, node) -> (double) side.counts.mandatoryLateFrames(node)));

  private final List<ExportedMembers> directions;

  private record MemberMetric(String name, String help, MetricValue reading) {}

  private interface MetricValue {
    double of(ExportedMembers side, int node);
  }

  private interface MemberSamples {
    void write(ExportedMembers side, int index, SampleWriter out);
  }

  MemberMetrics(List<ExportedMembers> directions) {
    this.directions = directions;
  }

  List<MetricFamily> families() {
    List<MetricFamily> families = new ArrayList<>();
    families.add(
        MetricFamily.of(
            "weir_unexported",
            "Sessions and hosts that have no series of their own.",
            out -> {
              out.label("kind", "session").value(directions.get(0).sessionsLeftOut());
              out.label("kind", "host")
                  .value(
                      Math.max(directions.get(0).hostsLeftOut(), directions.get(1).hostsLeftOut()));
            }));
    for (Scope scope : Scope.values()) {
      FIGURES.forEach(figure -> families.add(family(scope, figure)));
      families.add(drops(scope));
    }
    MK_FIGURES.forEach(figure -> families.add(family(Scope.SESSION, figure)));
    return families;
  }

  /** A reason appears with its first drop. Ten series of zeros would double a scrape. */
  private MetricFamily drops(Scope scope) {
    return family(
        scope,
        "dropped_packets_total",
        "Frames dropped.",
        (side, index, out) -> {
          int node = side.node(scope, index);
          for (DropReason reason : REASONS) {
            long frames = side.counts.droppedFrames(node, reason);
            if (frames > 0) {
              side.label(scope, index, out).label(reason).value(frames);
            }
          }
        });
  }

  private MetricFamily family(Scope scope, MemberMetric figure) {
    return family(
        scope,
        figure.name(),
        figure.help(),
        (side, index, out) -> {
          double value = figure.reading().of(side, side.node(scope, index));
          if (!Double.isNaN(value)) {
            side.label(scope, index, out).value(value);
          }
        });
  }

  /** During a reload, the two directions may for a moment have different members. */
  private MetricFamily family(Scope scope, String name, String help, MemberSamples samples) {
    ExportedMembers first = directions.get(0);
    ExportedMembers second = directions.get(1);
    int firstSize = first.size(scope);
    return new MetricFamily(
        scope.prefix + name,
        help,
        firstSize + second.size(scope),
        (item, out) ->
            samples.write(
                item < firstSize ? first : second,
                item < firstSize ? item : item - firstSize,
                out));
  }

  private static MemberMetric mk(String name, String help, MetricValue reading) {
    return new MemberMetric(
        name,
        help,
        (side, node) ->
            side.outline.session(node).treatment().mk() == null ? ABSENT : reading.of(side, node));
  }
}
