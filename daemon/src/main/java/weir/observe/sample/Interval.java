package weir.observe.sample;

import org.jspecify.annotations.Nullable;
import weir.observe.Usage;
import weir.observe.Usage.Limit;
import weir.observe.sample.Snapshot.NodeTotal;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Tree;

/** What each node did between two snapshots of one numbering, in one direction. */
public final class Interval {
  /** TCP fills a cap this well, but not wholly. */
  private static final double FULL_RATIO = 0.93;

  /** Enough to blame for a standing queue: the traffic or the loop paused for part of the time. */
  private static final double MOSTLY_RATIO = 0.7;

  /** A member whose queue holds fewer frames than this on average is getting all that it asks. */
  private static final double LEAST_STANDING_FRAMES = 0.5;

  /** A wait that users notice. */
  private static final double LONG_WAIT_SECONDS = 0.05;

  final Snapshot before;
  public final Snapshot after;
  private final Outline outline;
  private final Tree tree;
  private final double seconds;

  public Interval(Direction direction, Snapshot before, Snapshot after) {
    this.before = before;
    this.after = after;
    outline = after.outline;
    tree = after.counts.plan().tree(direction);
    seconds = after.link.secondsSince(before.link);
  }

  double seconds() {
    return seconds;
  }

  public long rateBps(int node) {
    return node == Tree.ROOT
        ? after.link.rateBpsSince(before.link)
        : LinkReading.rateBps(growth(NodeTotal.COST_BYTES, node), seconds);
  }

  public double delaySeconds(int node) {
    long frames = growth(NodeTotal.FRAMES, node);
    return frames == 0 ? 0 : growth(NodeTotal.DELAY_NANOS, node) / 1e9 / frames;
  }

  public double dropsPerSecond(int node) {
    return growth(NodeTotal.DROPS, node) / seconds;
  }

  public Usage usage(int node) {
    int limiter = limiter(node);
    Limit limit = limit(node, limiter);
    return new Usage(
        rateBps(node),
        tree.askedMinBps(node),
        tree.guaranteedBps(node),
        tree.isCapped(node) ? Long.valueOf(tree.capBps(node)) : null,
        growth(NodeTotal.FRAMES, node) / seconds,
        dropsPerSecond(node),
        growth(NodeTotal.MARKS, node) / seconds,
        delaySeconds(node),
        after.counts.queuedBytes(node),
        after.counts.sentBytes(node),
        after.get(NodeTotal.DROPS, node),
        limit,
        limit == Limit.GROUP ? outline.name(limiter) : null,
        tree.ceilingBps(node),
        ceilingGroup(node),
        LinkReading.rateBps(growth(NodeTotal.OVER_CAP_BYTES, node), seconds));
  }

  /** What a host that has not been seen in this direction would have, like its node's siblings. */
  public Usage unused(int node) {
    Usage like = usage(node);
    return new Usage(
        0,
        like.minBps(),
        like.guaranteedBps(),
        like.maxBps(),
        0,
        0,
        0,
        0,
        0,
        0,
        0,
        Limit.NOTHING,
        null,
        like.ceilingBps(),
        like.ceilingGroup(),
        0);
  }

  /** The group whose cap is the node's ceiling, unless that is its own cap or the link. */
  private @Nullable String ceilingGroup(int node) {
    long ceilingBps = tree.ceilingBps(node);
    int holder = node;
    while (tree.capBps(holder) > ceilingBps) {
      holder = tree.parent(holder);
    }
    return holder == node || holder == Tree.ROOT ? null : outline.name(holder);
  }

  private Limit limit(int node, int limiter) {
    if (outline.policy().link().observe()) {
      return growth(NodeTotal.OVER_CAP_BYTES, node) > 0 ? Limit.OVER_CAP : Limit.NOTHING;
    }
    if (limiter == node) {
      return Limit.CAP;
    }
    if (limiter != Outline.NO_NODE) {
      return limiter == Tree.ROOT ? Limit.LINK : Limit.GROUP;
    }
    if (!tree.isSession(node)) {
      return Limit.NOTHING;
    }
    if (growth(NodeTotal.POLICED, node) > 0) {
      return Limit.POLICER;
    }
    boolean isStalled =
        growth(NodeTotal.FRAMES, node) == 0 && after.counts.queuedBytes(node) > tree.frameBytes();
    return isStalled || delaySeconds(node) >= LONG_WAIT_SECONDS ? Limit.BACKLOG : Limit.NOTHING;
  }

  /** The node itself if it is at its cap; else, if it wants more, the nearest full one above it. */
  private int limiter(int node) {
    if (reaches(node, FULL_RATIO * tree.capBps(node))) {
      return node;
    }
    if (!wantsMore(node)) {
      return Outline.NO_NODE;
    }
    int full = nearestFilledTo(FULL_RATIO, node);
    // A group's frames may be waiting for its members' own caps, which proves nothing above it.
    return full != Outline.NO_NODE || !tree.isSession(node)
        ? full
        : nearestFilledTo(MOSTLY_RATIO, node);
  }

  /** Below its guarantee, a member's frames wait only for their turn. */
  private boolean wantsMore(int node) {
    double standingFrames = growth(NodeTotal.DELAY_NANOS, node) / 1e9 / seconds;
    boolean isStuck = growth(NodeTotal.FRAMES, node) == 0 && after.counts.queuedBytes(node) > 0;
    return (standingFrames >= LEAST_STANDING_FRAMES || isStuck)
        && reaches(node, MOSTLY_RATIO * tree.guaranteedBps(node));
  }

  private int nearestFilledTo(double ratio, int from) {
    for (int node = from; node >= Tree.ROOT; node = tree.parent(node)) {
      if (reaches(node, ratio * tree.capBps(node))) {
        return node;
      }
    }
    return Outline.NO_NODE;
  }

  /** A slow member with frames waiting may be a whole frame short in so brief a time. */
  private boolean reaches(int node, double levelBps) {
    double slackBps = after.counts.queuedBytes(node) > 0 ? 8.0 * tree.frameBytes() / seconds : 0;
    return rateBps(node) + slackBps >= levelBps;
  }

  /** A node starts again from zero when it goes to a new member or host. */
  private long growth(NodeTotal total, int node) {
    long now = after.get(total, node);
    long then = before.hasNodeOf(after, node) ? before.get(total, node) : 0;
    return now >= then ? now - then : now;
  }
}
