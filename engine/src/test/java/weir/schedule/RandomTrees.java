package weir.schedule;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import weir.policy.Limits;
import weir.policy.Rates;
import weir.policy.Treatment;
import weir.policy.Tree;

/**
 * Trees on a 1 Gbit/s link, with weights within 20:1 and minimums that may book a group in full.
 * Six nodes in ten are capped, at 0.45 to 4 times their share, and some sessions come in runs of
 * equals.
 */
final class RandomTrees {
  static final long LINK_BPS = 1_000_000_000;
  static final int FRAME_BYTES = 1_500;

  private final Tree.Builder builder = new Tree.Builder(LINK_BPS, FRAME_BYTES);
  private final Random shape;
  private final Random rates;
  private final boolean hasPromises;
  private int leastEquals = 8;
  private int groupsPerRunOfEquals = 6;

  private RandomTrees(long shapeSeed, long rateSeed, boolean hasPromises) {
    shape = new Random(shapeSeed);
    rates = new Random(rateSeed * 31 + 7);
    this.hasPromises = hasPromises;
  }

  /** A tree whose deepest session lies under this many groups. */
  static Tree plain(long seed, int groupDepth) {
    return new RandomTrees(seed, seed, false).build(groupDepth);
  }

  /** The nodes of {@link #plain}, with other rates. */
  static Tree withOtherRates(long seed, int groupDepth, long rateSeed) {
    return new RandomTrees(seed, rateSeed, false).build(groupDepth);
  }

  /** The same, where sessions may have a FIFO queue, a delay bound and (m,k) settings. */
  static Tree withPromises(long seed, int groupDepth) {
    return new RandomTrees(seed, seed, true).build(groupDepth);
  }

  /** As {@link #plain}, but every other group has a run of a hundred equals. */
  static Tree crowded(long seed, int groupDepth) {
    var trees = new RandomTrees(seed, seed, false);
    trees.leastEquals = 100;
    trees.groupsPerRunOfEquals = 2;
    return trees.build(groupDepth);
  }

  private Tree build(int groupDepth) {
    int children = groupDepth == 0 ? 2 + shape.nextInt(19) : 2 + shape.nextInt(3);
    fill(Tree.ROOT, children, LINK_BPS, LINK_BPS, groupDepth);
    return builder.build();
  }

  private void fill(int group, int children, long capacityBps, long bookableBps, int depthLeft) {
    int[] copies = new int[children];
    int[] weights = new int[children];
    long[] minsBps = new long[children];
    long weightSum = 0;
    long spareBps = capacityBps;
    boolean isFullyBooked = rates.nextInt(8) == 0;
    for (int i = 0; i < children; i++) {
      boolean isRun = i == 1 && shape.nextInt(groupsPerRunOfEquals) == 0;
      copies[i] = isRun ? leastEquals + shape.nextInt(5) : 1;
      boolean leadsDeep = i == 0 && depthLeft > 2; // Or the deepest would send next to nothing.
      weights[i] = leadsDeep ? 20 : 1 + rates.nextInt(depthLeft > 2 ? 6 : 20);
      double booked = isFullyBooked ? 1 : rates.nextBoolean() ? rates.nextDouble(0.1, 1) : 0;
      minsBps[i] = (long) (booked * bookableBps / children / copies[i]);
      weightSum += (long) weights[i] * copies[i];
      spareBps -= minsBps[i] * copies[i];
    }
    for (int i = 0; i < children; i++) {
      long shareBps = minsBps[i] + spareBps * weights[i] / weightSum;
      long leastCapBps = Math.max(minsBps[i], Limits.MIN_RATE_BPS);
      long capBps =
          rates.nextInt(10) < 6
              ? Math.max(leastCapBps, (long) (shareBps * 0.45 * Math.pow(8.9, rates.nextDouble())))
              : Rates.UNLIMITED_BPS;
      if (depthLeft > 0 && copies[i] == 1 && (i == 0 || shape.nextInt(4) == 0)) {
        int child = builder.addGroup(group, minsBps[i], capBps, weights[i]);
        int depth = i == 0 ? depthLeft - 1 : shape.nextInt(depthLeft);
        fill(child, 2 + shape.nextInt(3), Math.min(shareBps, capBps), minsBps[i], depth);
      } else {
        for (int copy = 0; copy < copies[i]; copy++) {
          builder.addSession(group, minsBps[i], capBps, weights[i], treatment());
        }
      }
    }
  }

  private Treatment treatment() {
    if (!hasPromises || rates.nextInt(3) == 0) {
      return Treatment.DEFAULT;
    }
    Duration bound = Duration.ofNanos((long) Math.pow(10, rates.nextDouble(4, 7.5)));
    int burstBytes = FRAME_BYTES + rates.nextInt(4 * FRAME_BYTES);
    return new Treatment(
        Examples.IN_ORDER.queue(),
        null,
        rates.nextBoolean() ? new Treatment.DelayBound(bound, burstBytes) : null,
        rates.nextBoolean()
            ? new Treatment.Mk(1, 1, 1, List.of(), bound, bound, burstBytes)
            : null);
  }
}
