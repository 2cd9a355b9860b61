package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.schedule.Allowances.assertCapsKept;
import static weir.schedule.Allowances.assertGuaranteesKept;
import static weir.schedule.Allowances.assertSteadyShares;
import static weir.schedule.Testbench.SECOND;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.AfterFailureMode;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import weir.policy.Discipline;
import weir.policy.Limits;
import weir.policy.Tree;

/**
 * Every discipline that shares a link, on random trees. In each run the link's clock wraps, and so
 * do the virtual times.
 */
@PropertyDefaults(
    tries = 30,
    shrinking = ShrinkingMode.OFF,
    edgeCases = EdgeCasesMode.NONE,
    afterFailure = AfterFailureMode.PREVIOUS_SEED)
class DisciplinePropertiesTest {
  private static final Set<Discipline> FAIR = EnumSet.complementOf(EnumSet.of(Discipline.FIFO));

  @Property(seed = "1")
  void steadySharesAreThoseOfWaterFilling(
      @ForAll long seed, @ForAll @IntRange(max = Limits.MAX_GROUP_DEPTH) int depth) {
    for (Discipline discipline : FAIR) {
      var link = new Testbench(discipline, RandomTrees.plain(seed, depth));
      Loads.allGreedy(link, new Random(seed));
      link.run(link.frameNanos(2_000));

      assertSteadyShares(discipline, link, link.frameNanos(12_000));
      assertGuaranteesKept(discipline, link);
      assertCapsKept(discipline, link);
    }
  }

  @Property(seed = "2")
  void minimumsAndCapsHoldAndTheLinkWorksAsFramesComePassAndAreDropped(
      @ForAll long seed, @ForAll @IntRange(max = Limits.MAX_GROUP_DEPTH) int depth) {
    for (Discipline discipline : FAIR) {
      var random = new Random(seed);
      var link = new Testbench(discipline, RandomTrees.plain(seed, depth));
      Loads.mixed(link.passing().watchingIdleTime(), random, random.nextBoolean() ? 0.4 : 1);
      int[] sessions = link.sessions();
      link.every(
          link.frameNanos(20), () -> link.dropHead(sessions[random.nextInt(sessions.length)]));

      link.run(link.frameNanos(8_000));

      assertGuaranteesKept(discipline, link);
      assertCapsKept(discipline, link);
      assertThat(link.worstIdleFrames()).as("%s", discipline).isLessThan(idleFrames(discipline));
    }
  }

  @Property(seed = "3")
  void aSessionWithinItsRateAndBurstMeetsItsDelayBound(
      @ForAll long seed, @ForAll @IntRange(max = 4) int depth) {
    for (Discipline discipline : FAIR) {
      var random = new Random(seed);
      var link = new Testbench(discipline, RandomTrees.withPromises(seed, depth)).passing();
      var bounds = new DelayBounds(discipline, link.tree());
      List<Integer> conforming = new ArrayList<>();
      for (int session : link.sessions()) {
        if (random.nextBoolean() && bounds.worstCase(session).isPresent()) {
          conforming.add(session);
          Loads.conforming(
              link, session, bounds.rateBps(session), bounds.burstBytes(session), random);
        } else if (random.nextBoolean()) {
          link.greedy(session, Loads.sizes(link, random));
        } else {
          Loads.bursty(link, session, random, (bytes, nowNanos) -> {});
        }
      }

      link.run(link.frameNanos(8_000));

      for (int session : conforming) {
        assertThat(link.meter(session).worstDelayNanos)
            .as("%s: delay of session %d", discipline, session)
            .isLessThanOrEqualTo(bounds.worstCase(session).orElseThrow().toNanos());
      }
    }
  }

  @Property(seed = "4", tries = 15)
  void idlingEarnsNoCredit(@ForAll long seed, @ForAll @IntRange(max = 3) int depth) {
    for (Discipline discipline : FAIR) {
      var random = new Random(seed);
      var link = new Testbench(discipline, RandomTrees.plain(seed, depth));
      int[] sessions = link.sessions();
      Loads.allGreedy(link, random);
      link.run(link.frameNanos(500));
      for (int session : sessions) {
        link.silence(session);
      }
      link.run(365 * 86_400 * SECOND);
      for (int i = 0; i < sessions.length; i += 2) {
        link.greedy(sessions[i], Loads.sizes(link, random));
      }
      link.run(link.frameNanos(4_000));

      Loads.allGreedy(link, random);
      link.run(link.frameNanos(3_000));

      assertGuaranteesKept(discipline, link);
      assertCapsKept(discipline, link);
    }
  }

  @Property(seed = "5", tries = 15)
  void reloadsThatChangeNothingChangeNoShare(
      @ForAll long seed, @ForAll @IntRange(max = 4) int depth) {
    for (Discipline discipline : FAIR) {
      var link = new Testbench(discipline, RandomTrees.plain(seed, depth));
      Loads.allGreedy(link, new Random(seed));
      link.every(link.frameNanos(60), () -> link.reload(link.tree()));
      link.run(link.frameNanos(2_000));

      assertSteadyShares(discipline, link, link.frameNanos(6_000));
      assertGuaranteesKept(discipline, link);
      assertCapsKept(discipline, link);
    }
  }

  @Property(seed = "6", tries = 15)
  void capsHoldAndSharesSettleWhenRatesAndDisciplinesChangeUnderBacklog(
      @ForAll long seed, @ForAll @IntRange(max = 4) int depth) {
    for (Discipline last : FAIR) {
      var random = new Random(seed + last.ordinal());
      var link = new Testbench(last, RandomTrees.plain(seed, depth));
      double[] allowancesBytes = new double[link.tree().size()];
      widen(allowancesBytes, last, link.tree());
      Loads.allGreedy(link, random);
      for (int left = 30; left >= 0; left--) {
        link.run(link.frameNanos(random.nextInt(100)));
        Discipline next = left == 0 ? last : Discipline.values()[random.nextInt(FAIR.size() + 1)];
        link.reload(next, RandomTrees.withOtherRates(seed, depth, random.nextLong()));
        widen(allowancesBytes, next, link.tree());
      }
      // Members may have saved up their caps' allowances, which a tight group lets out slowly.
      link.run(link.frameNanos(12_000));

      assertSteadyShares(last, link, link.frameNanos(6_000));
      for (int node = Tree.ROOT + 1; node < allowancesBytes.length; node++) {
        assertThat(link.meter(node).worstExcessBytes).isLessThanOrEqualTo(allowancesBytes[node]);
      }
    }
  }

  private static void widen(double[] allowancesBytes, Discipline discipline, Tree tree) {
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      double bytes = tree.isCapped(node) ? Allowances.capAllowanceBytes(discipline, tree, node) : 0;
      allowancesBytes[node] = Math.max(allowancesBytes[node], Math.max(bytes, tree.frameBytes()));
    }
  }

  /** wf2q-m waits for its fluid, and dual-rate for a timer's slot. The rest only round. */
  private static double idleFrames(Discipline discipline) {
    return switch (discipline) {
      case WF2Q_M -> 2;
      case DUAL_RATE -> 1.0 / 16;
      default -> 0.001;
    };
  }
}
