package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.schedule.Allowances.assertCapsKept;
import static weir.schedule.Allowances.assertGuaranteesKept;
import static weir.schedule.Allowances.assertSharesSettle;

import java.util.Random;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Tree;
import weir.schedule.tree.ByteClock;

/**
 * Under wf2q-m, many equal sessions send short frames several to a turn, and may pause together.
 * The trees of {@link TreeProperty} have too few equals for much of that.
 */
class LargeTiersTest {
  static IntStream trees() {
    return IntStream.range(0, Math.max(6, Integer.getInteger("weir.trees", 0) / 20));
  }

  @ParameterizedTest
  @MethodSource("trees")
  void minimumsAndCapsHoldAsShortFramesComeAndTheTreeChanges(int tree) {
    var random = new PlainRandom(seed(tree));
    Testbench link = link(tree).passing();
    for (int session : link.sessions()) {
      IntSupplier sizes = sizes(link, session, random);
      if (random.nextBoolean()) {
        link.greedy(session, sizes);
      } else {
        double rateBps = link.tree().guaranteedBps(session) * random.nextDouble(0.2, 1.5);
        Loads.bursts(link, session, rateBps, 10, sizes, random, (bytes, nowNanos) -> {});
      }
    }
    int[] sessions = link.sessions();
    link.every(link.frameNanos(20), () -> link.dropHead(sessions[random.nextInt(sessions.length)]));
    link.every(link.frameNanos(400), () -> link.change(RandomEdits.slightly(link.tree(), random)));
    link.run(link.frameNanos(8_000));

    assertGuaranteesKept(Discipline.WF2Q_M, link);
    assertCapsKept(Discipline.WF2Q_M, link);
  }

  @ParameterizedTest
  @MethodSource("trees")
  void steadySharesAreThoseOfWaterFilling(int tree) {
    var random = new PlainRandom(seed(tree));
    Testbench link = link(tree);
    for (int session : link.sessions()) {
      link.greedy(session, sizes(link, session, random));
    }
    link.run(link.frameNanos(4_000));

    assertSharesSettle(Discipline.WF2Q_M, link, link.frameNanos(8_000));
    assertGuaranteesKept(Discipline.WF2Q_M, link);
    assertCapsKept(Discipline.WF2Q_M, link);
  }

  /** They all start at once, so in each round the tier comes to caps that are about to open. */
  @Test
  void equalsWhoseCapsOpenTogetherWaitLittleLonger() {
    var builder = new Tree.Builder(10_000_000_000L, 1_500);
    for (int i = 0; i < 1_200; i++) {
      builder.addSession(Tree.ROOT, 0, (1 + i % 4) * 100_003L, 1, Treatment.DEFAULT);
    }
    var link = new Testbench(Discipline.WF2Q_M, builder.build()).recording();
    for (int session : link.sessions()) {
      link.offer(session, 110, 60);
    }

    link.run(120 * Testbench.MILLISECOND);

    long[] lastNanos = new long[link.tree().size()];
    for (Testbench.SentFrame frame : link.departures()) {
      long mostNanos = ByteClock.spanNanos(60 + 1_500 / 16, link.tree().capBps(frame.session()));
      assertThat(frame.startNanos() - lastNanos[frame.session()]).isLessThan(mostNanos);
      lastNanos[frame.session()] = frame.startNanos();
    }
    assertThat(link.departures().size() * 60 * 8 / 0.12).isCloseTo(300e6, withinPercentage(2));
  }

  private static Testbench link(int tree) {
    return new Testbench(Discipline.WF2Q_M, RandomTrees.crowded(seed(tree), tree % 3));
  }

  private static long seed(int tree) {
    return tree * 0x9e3779b97f4a7c15L;
  }

  /** Equals have short frames, all of one length. */
  private static IntSupplier sizes(Testbench link, int session, Random random) {
    Tree tree = link.tree();
    Tree.Spec spec = tree.spec(session);
    boolean hasEqual =
        spec.equals(tree.spec(session - 1))
            || (session + 1 < tree.size() && spec.equals(tree.spec(session + 1)));
    int shortBytes = 100 + (int) (spec.capBps() % 300);
    return hasEqual ? () -> shortBytes : Loads.sizes(link, random);
  }
}
