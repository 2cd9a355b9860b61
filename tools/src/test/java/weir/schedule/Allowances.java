package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import weir.policy.Discipline;
import weir.policy.Tree;
import weir.simulate.reference.WaterFilling;

/** What docs/schedulers.md promises of each discipline, as checks on a run. */
final class Allowances {
  private static final int LAG_FRAMES = 6;
  private static final double ROUNDING_BYTES = 1;

  private Allowances() {}

  /** How far the frames started in any window may exceed the cap's worth of it. */
  static double capAllowanceBytes(Discipline discipline, Tree tree, int node) {
    int depth = tree.depth(node);
    double slackBytes = discipline == Discipline.A_PEQ ? tree.capBps(node) / 8.0 * 0.005 : 0;
    int frames =
        switch (discipline) {
          case WF2Q_M -> 3;
          case WF2Q_PLUS -> 3 * depth + 1;
          case DUAL_RATE -> 5 * depth + 1;
          case A_PEQ, FIFO -> 2 * depth + 1;
          case QOS_FQ -> 6 * depth + 1;
          case MK_WFQ -> Math.max(5 * depth, roundFrames(tree, node)) + 1;
        };
    return (double) frames * tree.frameBytes() + slackBytes + ROUNDING_BYTES;
  }

  static void assertCapsKept(Discipline discipline, Testbench link) {
    for (int node = Tree.ROOT + 1; node < link.tree().size(); node++) {
      assertThat(link.meter(node).worstExcessBytes)
          .as("%s: bytes over the cap of node %d", discipline, node)
          .isLessThanOrEqualTo(capAllowanceBytes(discipline, link.tree(), node));
    }
  }

  static void assertGuaranteesKept(Discipline discipline, Testbench link) {
    Tree tree = link.tree();
    for (int session : link.sessions()) {
      int frames = discipline == Discipline.MK_WFQ ? roundFrames(tree, session) : LAG_FRAMES;
      assertThat(link.meter(session).worstDeficitBytes / tree.frameBytes())
          .as("%s: frames by which session %d fell behind", discipline, session)
          .isLessThanOrEqualTo(frames);
    }
  }

  /** Runs greedy sessions, which must come within 0.5 % and 8 frames of the ideal. */
  static void assertSteadyShares(Discipline discipline, Testbench link, long durationNanos) {
    Tree tree = link.tree();
    double[] idealBps =
        discipline == Discipline.A_PEQ
            ? WaterFilling.equalizing(tree, WaterFilling.allGreedy(tree))
            : WaterFilling.proportional(tree, WaterFilling.allGreedy(tree));
    double[] ratesBps = link.measureBps(durationNanos);
    double graceBps = 8 * tree.frameBytes() * 8e9 / durationNanos;
    for (int node = Tree.ROOT; node < tree.size(); node++) {
      assertThat(ratesBps[node])
          .as("%s: rate of node %d", discipline, node)
          .isCloseTo(idealBps[node], within(0.005 * idealBps[node] + graceBps));
    }
  }

  /** A frame for each node that competes at a level of the path, and two more for the level. */
  private static int roundFrames(Tree tree, int node) {
    int frames = 0;
    for (int above = node; above != Tree.ROOT; above = tree.parent(above)) {
      frames += tree.sumsOf(tree.parent(above)).children() + 2;
    }
    return frames;
  }
}
