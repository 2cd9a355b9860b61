package weir.observe.sample;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import weir.observe.Observed;
import weir.observe.Status;
import weir.observe.Vitals;
import weir.policy.Direction;
import weir.shape.LinkCounts;

/** Follows the link and the loops. It always runs, so its cost does not depend on the policy. */
public final class LinkSampler {
  static final int KEPT_POINTS = 300;

  private final Observed daemon;
  private final Deque<History.RatePoint> points = new ArrayDeque<>();
  private Tick older;
  private Tick newer;

  private record Tick(LinkReading down, LinkReading up, List<Vitals.Loop> loops) {
    LinkReading link(Direction direction) {
      return direction == Direction.DOWN ? down : up;
    }
  }

  public LinkSampler(Observed daemon, long nowNanos) {
    this.daemon = daemon;
    newer =
        new Tick(
            LinkReading.take(daemon, Direction.DOWN, nowNanos),
            LinkReading.take(daemon, Direction.UP, nowNanos),
            List.of());
    older = newer;
  }

  public synchronized void tick(long nowNanos, long epochMillis) {
    older = newer;
    newer =
        new Tick(
            LinkReading.take(daemon, Direction.DOWN, nowNanos),
            LinkReading.take(daemon, Direction.UP, nowNanos),
            daemon.vitals().loops());
    points.addLast(
        new History.RatePoint(
            epochMillis,
            newer.down().rateBpsSince(older.down()),
            newer.up().rateBpsSince(older.up())));
    if (points.size() > KEPT_POINTS) {
      points.removeFirst();
    }
  }

  public synchronized History history() {
    return new History(List.copyOf(points));
  }

  /** The rates of the last tick, with the counts of this moment. */
  public synchronized Status.Link link(Direction direction, long nowNanos) {
    LinkReading before = older.link(direction);
    LinkReading after = newer.link(direction);
    double seconds = after.secondsSince(before);
    LinkReading now = LinkReading.take(daemon, direction, nowNanos);
    LinkCounts counts = now.counts();
    Map<String, Long> drops = new LinkedHashMap<>();
    counts.drops().forEach((reason, frames) -> drops.put(reason.key(), frames));
    return new Status.Link(
        after.rateBpsSince(before),
        now.maxBps(),
        (after.counts().sentFrames() - before.counts().sentFrames()) / seconds,
        (after.counts().droppedFrames() - before.counts().droppedFrames()) / seconds,
        counts.receivedFrames(),
        counts.sentFrames(),
        counts.queuedFrames(),
        drops,
        counts.poolUsedBytes() / (double) counts.poolBytes(),
        after.unnamedBpsSince(before));
  }

  public synchronized Status.Loop loop(String name) {
    long busyNanos = busyNanos(newer, name) - busyNanos(older, name);
    return new Status.Loop(
        name, Math.min(1, busyNanos / 1e9 / newer.down().secondsSince(older.down())));
  }

  private static long busyNanos(Tick tick, String name) {
    return tick.loops().stream()
        .filter(loop -> loop.name().equals(name))
        .mapToLong(Vitals.Loop::busyNanos)
        .sum();
  }
}
