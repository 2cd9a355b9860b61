package weir.observe;

import java.util.ArrayList;
import java.util.List;
import weir.frame.DropReason;
import weir.observe.Exported.Scope;

/** The metrics that groups, sessions and hosts have alike. */
final class MemberMetrics {
  private static final DropReason[] REASONS = DropReason.values();

  /** The reading of a member that has no such series. */
  private static final double ABSENT = Double.NaN;

  private static final List<Figure> FIGURES =
      List.of(
          new Figure(
              "sent_bytes_total",
              "Bytes of the frames sent.",
              (way, node) -> (double) way.counts.sentBytes(node)),
          new Figure(
              "sent_packets_total",
              "Frames sent.",
              (way, node) -> (double) way.counts.sentFrames(node)),
          new Figure(
              "marked_packets_total",
              "Frames given an ECN mark.",
              (way, node) -> (double) way.counts.markedFrames(node)),
          new Figure(
              "queue_delay_seconds_total",
              "Time that the frames sent had waited, summed.",
              (way, node) -> way.counts.delayNanos(node) / 1e9),
          new Figure(
              "queued_bytes",
              "Bytes now waiting.",
              (way, node) -> (double) way.counts.queuedBytes(node)),
          new Figure(
              "min_bytes_per_second",
              "The minimum asked for.",
              (way, node) ->
                  way.tree.askedMinBps(node) > 0 ? way.tree.askedMinBps(node) / 8.0 : ABSENT),
          new Figure(
              "max_bytes_per_second",
              "The cap.",
              (way, node) -> way.tree.isCapped(node) ? way.tree.capBps(node) / 8.0 : ABSENT));

  private static final List<Figure> MK_FIGURES =
      List.of(
          mk(
              "mk_windows_total",
              "Windows of k frames.",
              (way, node) -> (double) way.counts.windows(node)),
          mk(
              "mk_violated_windows_total",
              "Windows with fewer than m frames on time.",
              (way, node) -> (double) way.counts.violatedWindows(node)),
          mk(
              "mk_late_packets_total",
              "Mandatory frames that missed their deadline.",
              (way, node) -> (double) way.counts.mandatoryLateFrames(node)));

  private final List<Exported> directions;

  private record Figure(String name, String help, Reading reading) {}

  private interface Reading {
    double of(Exported way, int node);
  }

  private interface MemberSamples {
    void write(Exported way, int index, SampleWriter out);
  }

  MemberMetrics(List<Exported> directions) {
    this.directions = directions;
  }

  List<Family> families() {
    List<Family> families = new ArrayList<>();
    families.add(
        Family.of(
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
  private Family drops(Scope scope) {
    return family(
        scope,
        "dropped_packets_total",
        "Frames dropped.",
        (way, index, out) -> {
          int node = way.node(scope, index);
          for (DropReason reason : REASONS) {
            long frames = way.counts.droppedFrames(node, reason);
            if (frames > 0) {
              way.label(scope, index, out).label(reason).value(frames);
            }
          }
        });
  }

  private Family family(Scope scope, Figure figure) {
    return family(
        scope,
        figure.name(),
        figure.help(),
        (way, index, out) -> {
          double value = figure.reading().of(way, way.node(scope, index));
          if (!Double.isNaN(value)) {
            way.label(scope, index, out).value(value);
          }
        });
  }

  /** During a reload, the two directions may for a moment have different members. */
  private Family family(Scope scope, String name, String help, MemberSamples samples) {
    Exported first = directions.get(0);
    Exported second = directions.get(1);
    int firstSize = first.size(scope);
    return new Family(
        scope.prefix + name,
        help,
        firstSize + second.size(scope),
        (item, out) ->
            samples.write(
                item < firstSize ? first : second,
                item < firstSize ? item : item - firstSize,
                out));
  }

  private static Figure mk(String name, String help, Reading reading) {
    return new Figure(
        name,
        help,
        (way, node) ->
            way.outline.session(node).treatment().mk() == null ? ABSENT : reading.of(way, node));
  }
}
