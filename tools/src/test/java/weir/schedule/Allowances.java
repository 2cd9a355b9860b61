package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.simulate.reference.WaterFilling;

/** What docs/schedulers.md promises of each discipline, as checks on a run. */
final class Allowances {
  private static final int LAG_FRAMES = 6;
  private static final double ROUNDING_BYTES = 1;

  private static final double USUAL_SHARE_ERROR = 0.005;
  private static final double RARE_SHARE_ERROR = 0.03;

  /** Shares that a discipline with no fluid model may miss by this little on a rare tree. */
  static final class InexactShares extends AssertionError {
    private static final long serialVersionUID = 1;

    InexactShares(double error) {
      super("a share is %.2f %% off".formatted(100 * error));
    }
  }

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
    Tree.Spec spec = tree.spec(node);
    double burstBytes = (spec.burstBps() - spec.capBps()) / 8e9 * spec.burstNanos();
    return (double) frames * tree.frameBytes() + slackBytes + burstBytes + ROUNDING_BYTES;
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
      long frames = discipline == Discipline.MK_WFQ ? roundFrames(tree, session) : LAG_FRAMES;
      assertThat(link.meter(session).worstDeficitBytes / tree.frameBytes())
          .as("%s: frames by which session %d fell behind", discipline, session)
          .isLessThanOrEqualTo((double) frames);
    }
  }

  /** Runs greedy sessions, which must come within 0.5 % and 8 frames of the ideal. */
  static void assertSteadyShares(Discipline discipline, Testbench link, long durationNanos) {
    assertThat(shareError(discipline, link, durationNanos)).isLessThanOrEqualTo(USUAL_SHARE_ERROR);
  }

  /**
   * The same, but a tree that has not settled gets twenty times as long to, and is then held to a
   * window five times as long. Each cap lets one frame start at once and may have saved up its
   * allowance, and a slow group takes long to let all that out.
   */
  static void assertSharesSettle(Discipline discipline, Testbench link, long durationNanos) {
    double error = shareError(discipline, link, durationNanos);
    if (error > USUAL_SHARE_ERROR) {
      link.run(20 * durationNanos);
      error = shareError(discipline, link, 5 * durationNanos);
    }
    assertThat(error)
        .as("%s: error of a share", discipline)
        .isLessThanOrEqualTo(
            discipline == Discipline.WF2Q_M ? USUAL_SHARE_ERROR : RARE_SHARE_ERROR);
    if (error > USUAL_SHARE_ERROR) {
      throw new InexactShares(error);
    }
  }

  /** The most by which a node's rate is off, beyond 8 frames, as a part of its ideal rate. */
  private static double shareError(Discipline discipline, Testbench link, long durationNanos) {
    Tree tree = link.tree();
    double[] idealBps =
        discipline == Discipline.A_PEQ
            ? WaterFilling.equalizing(tree, WaterFilling.allGreedy(tree))
            : WaterFilling.proportional(tree, WaterFilling.allGreedy(tree));
    double[] ratesBps = link.measureBps(durationNanos);
    double graceBps = 8 * tree.frameBytes() * 8e9 / durationNanos;
    return IntStream.range(0, tree.size())
        .mapToDouble(
            node -> (Math.abs(ratesBps[node] - idealBps[node]) - graceBps) / idealBps[node])
        .max()
        .orElseThrow();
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
