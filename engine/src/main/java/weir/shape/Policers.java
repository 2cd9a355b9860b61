package weir.shape;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import weir.policy.Direction;
import weir.policy.Rates;
import weir.policy.Treatment.Police;
import weir.policy.Tree;
import weir.queue.Policer;

/** The policers of the sessions that have one, in one direction. */
final class Policers {
  /** A policer's burst, unless one is set: a tenth of a second, so that TCP can reach the rate. */
  private static final int BURST_DIVISOR = 10;

  private static final int LEAST_BURST_FRAMES = 16;

  private final Direction direction;
  private final int capacity;

  /** A policer that a change adds starts with two frames, or adding it again would earn a burst. */
  private final Policer startingCredit;

  /** Empty if nobody is policed, so that nobody pays a cache miss for it. */
  private @Nullable Policer[] byNode = new Policer[0];

  /** A change that is ready for the loop. */
  interface Change {
    void apply(long nowNanos);
  }

  Policers(Tree tree, Direction direction, int capacity) {
    this.direction = direction;
    this.capacity = capacity;
    startingCredit = new Policer(1, 2L * tree.frameBytes());
    for (int node = 0; node < tree.size(); node++) {
      Policer policer = create(tree, node);
      if (policer != null) {
        byNode = withRoom();
        byNode[node] = policer;
      }
    }
  }

  /** Whether the session's policer, if it has one, lets this much in. */
  boolean admits(int session, int costBytes, long nowNanos) {
    Policer policer = get(session);
    return policer == null || policer.admits(costBytes, nowNanos);
  }

  /** How long the session's policer takes to earn its whole burst. */
  long refillNanos(Tree tree, int session) {
    Policer policer = create(tree, session);
    return policer == null ? 0 : policer.refillNanos();
  }

  void adopt(Policers previous, int previousNode, int node, long nowNanos) {
    inherit(get(node), previous.get(previousNode), nowNanos);
  }

  Change prepare(Tree next, int[] nodes) {
    @Nullable Policer[] made = new Policer[nodes.length];
    Arrays.setAll(made, i -> create(next, nodes[i]));
    @Nullable Policer[] all = Arrays.stream(made).allMatch(p -> p == null) ? byNode : withRoom();
    return nowNanos -> {
      byNode = all;
      for (int i = 0; i < nodes.length && all.length > 0; i++) {
        inherit(made[i], all[nodes[i]], nowNanos);
        all[nodes[i]] = made[i];
      }
    };
  }

  private void inherit(@Nullable Policer policer, @Nullable Policer old, long nowNanos) {
    if (policer != null) {
      policer.adopt(old == null ? startingCredit : old, nowNanos);
    }
  }

  private @Nullable Policer get(int node) {
    return node >= 0 && node < byNode.length ? byNode[node] : null;
  }

  private @Nullable Policer[] withRoom() {
    return byNode.length == 0 ? new Policer[capacity] : byNode;
  }

  private @Nullable Policer create(Tree tree, int node) {
    Police police = tree.treatment(node).police();
    if (police == null || police.rate().bps(direction) >= Rates.UNLIMITED_BPS) {
      return null;
    }
    long rateBps = police.rate().bps(direction);
    long frameBytes = tree.frameBytes();
    long usualBytes = Math.max(rateBps / 8 / BURST_DIVISOR, LEAST_BURST_FRAMES * frameBytes);
    // At least twice a frame, because tags make a frame longer than its port's MTU says.
    return new Policer(
        rateBps,
        Math.max(2 * frameBytes, police.burstBytes() > 0 ? police.burstBytes() : usualBytes));
  }
}
