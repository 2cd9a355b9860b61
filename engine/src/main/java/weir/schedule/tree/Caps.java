package weir.schedule.tree;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.order.Steps;

/** The {@link CapClock} of each group and each capped session, by node number. */
public final class Caps {
  private final Allowance allowance;

  /** For each node its own clock, or else its group's. */
  private final @Nullable CapClock[] nearest;

  /** How much unused time a discipline lets a node make up, when it is held to a rate. */
  public interface Allowance {
    long nanos(Tree tree, int node, long capBps);

    /** Grows with depth, as each level above a node adds to its wait for a turn. */
    static Allowance framesPerLevel(int frames) {
      return (tree, node, capBps) ->
          ByteClock.spanNanos((long) frames * tree.depth(node) * tree.frameBytes(), capBps);
    }
  }

  /** No cap has any credit at first, except that every burst is ready to be spent. */
  Caps(Tree tree, int capacity, Allowance allowance) {
    this.allowance = allowance;
    nearest = new CapClock[capacity];
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      nearest[node] = newClock(tree, node);
    }
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      CapClock clock = nearest[node];
      if (clock == null) {
        nearest[node] = nearest[tree.parent(node)];
      } else {
        clock.above = nearest[tree.parent(node)];
        // A cap at the link's rate must not close by a rounding, on a link that is always busy.
        clock.nanos = -burstCreditNanos(tree.spec(node)) - (clock.capBps < tree.linkBps() ? 0 : 1);
      }
    }
  }

  /** The node's own clock, if it has a cap. */
  @Nullable CapClock capClockOf(Tree tree, int node) {
    return tree.isCapped(node) ? nearest[node] : null;
  }

  /** The earliest time, now or later, at which every cap on the way to the link is open. */
  long opensNanos(int node, long nowNanos) {
    long opensNanos = nowNanos;
    for (CapClock clock = nearest[node]; clock != null; clock = clock.above) {
      opensNanos = Math.max(opensNanos, clock.opensNanos());
    }
    return opensNanos;
  }

  /** Charges every cap on the way to the link. */
  void charge(int node, int costBytes, long nowNanos) {
    for (CapClock clock = nearest[node]; clock != null; clock = clock.above) {
      if (clock.isCapped()) {
        clock.charge(costBytes, nowNanos, 0);
      }
    }
  }

  long fetch(int node) {
    CapClock clock = nearest[node];
    return clock == null ? 0 : clock.fetch();
  }

  /** An allowance may depend on the node's depth and share, which others' changes alter. */
  void setAllowances(CapClock clock, Tree tree, int node) {
    long ownNanos = clock.isCapped() ? allowance.nanos(tree, node, clock.capBps) : 0;
    clock.setAllowanceNanos(ownNanos + burstCreditNanos(tree.spec(node)));
    if (clock.peak != null) {
      clock.peak.setAllowanceNanos(allowance.nanos(tree, node, clock.peak.capBps));
    }
  }

  /** Plans the change of one node, after its parent's. */
  void plan(Tree before, Tree next, int node, Steps steps) {
    CapClock fresh = newClock(next, node);
    boolean wasCapped = before.isCapped(node);
    boolean isLastingGroup = before.has(node) && next.has(node) && !next.isSession(node);
    int parent = next.parent(node);
    steps.add(
        nowNanos -> {
          CapClock old = nearest[node];
          if (fresh == null) {
            nearest[node] = nearest[parent];
            return;
          }
          fresh.inherit(wasCapped ? old : null, nowNanos);
          CapClock kept = isLastingGroup && old != null ? old : fresh; // Members point to it.
          kept.become(fresh);
          kept.above = nearest[parent];
          nearest[node] = kept;
        });
  }

  private @Nullable CapClock newClock(Tree tree, int node) {
    if (!tree.has(node) || (tree.isSession(node) && !tree.isCapped(node))) {
      return null;
    }
    Tree.Spec spec = tree.spec(node);
    CapClock peak = spec.burstBps() == 0 ? null : new CapClock(spec.burstBps(), null);
    var clock = new CapClock(spec.capBps(), peak);
    setAllowances(clock, tree, node);
    return clock;
  }

  /** What a whole burst sends beyond the cap, as time at the cap. */
  private static long burstCreditNanos(Tree.Spec spec) {
    double nanos = (double) spec.burstNanos() * (spec.burstBps() - spec.capBps()) / spec.capBps();
    return Math.min((long) nanos, CapClock.LONGEST_NANOS);
  }
}
