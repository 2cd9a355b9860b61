package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.schedule.Allowances.assertCapsKept;
import static weir.schedule.Allowances.assertGuaranteesKept;
import static weir.schedule.Allowances.assertSharesSettle;
import static weir.schedule.Testbench.SECOND;

import java.util.ArrayList;
import java.util.List;
import weir.policy.Discipline;
import weir.policy.Limits;
import weir.policy.Tree;

/**
 * What every discipline that shares a link must do on any tree. In each run the link's clock wraps,
 * and so do the virtual times.
 */
enum TreeProperty {
  STEADY_SHARES_ARE_THOSE_OF_WATER_FILLING,
  MINIMUMS_AND_CAPS_HOLD_AS_FRAMES_COME_PASS_AND_ARE_DROPPED,
  A_SESSION_WITHIN_ITS_RATE_AND_BURST_MEETS_ITS_DELAY_BOUND,
  IDLING_EARNS_NO_CREDIT,
  RELOADS_THAT_CHANGE_NOTHING_CHANGE_NO_SHARE,
  CAPS_HOLD_AND_SHARES_SETTLE_AS_RATES_AND_DISCIPLINES_CHANGE,
  CAPS_HOLD_AND_SHARES_SETTLE_AS_THE_TREE_IS_EDITED_IN_PLACE,
  MINIMUMS_AND_CAPS_HOLD_AMID_BURSTS_AND_CONSTANT_CHANGES;

  /** Runs on the tree of this number, which is the same on every machine. */
  void check(Discipline discipline, int tree) {
    long seed = tree * 0x9e3779b97f4a7c15L; // Neighbouring seeds would start with the same draws.
    int anyDepth = tree % (Limits.MAX_GROUP_DEPTH + 1);
    switch (this) {
      case STEADY_SHARES_ARE_THOSE_OF_WATER_FILLING -> steadyShares(discipline, seed, anyDepth);
      case MINIMUMS_AND_CAPS_HOLD_AS_FRAMES_COME_PASS_AND_ARE_DROPPED ->
          mixedTraffic(discipline, seed, anyDepth);
      case A_SESSION_WITHIN_ITS_RATE_AND_BURST_MEETS_ITS_DELAY_BOUND ->
          delayBound(discipline, tree, tree % 5);
      case IDLING_EARNS_NO_CREDIT -> idling(discipline, seed, tree % 4);
      case RELOADS_THAT_CHANGE_NOTHING_CHANGE_NO_SHARE -> sameReloads(discipline, seed, tree % 5);
      case CAPS_HOLD_AND_SHARES_SETTLE_AS_RATES_AND_DISCIPLINES_CHANGE ->
          otherReloads(discipline, seed, tree % 5);
      case CAPS_HOLD_AND_SHARES_SETTLE_AS_THE_TREE_IS_EDITED_IN_PLACE ->
          edits(discipline, seed, tree % 4);
      case MINIMUMS_AND_CAPS_HOLD_AMID_BURSTS_AND_CONSTANT_CHANGES ->
          churn(discipline, seed, tree % 5);
    }
  }

  private static void steadyShares(Discipline discipline, long seed, int depth) {
    var link = new Testbench(discipline, RandomTrees.plain(seed, depth));
    Loads.allGreedy(link, new PlainRandom(seed));
    link.run(link.frameNanos(2_000));

    try {
      assertSharesSettle(discipline, link, link.frameNanos(12_000));
    } finally {
      assertGuaranteesKept(discipline, link);
      assertCapsKept(discipline, link);
    }
  }

  private static void mixedTraffic(Discipline discipline, long seed, int depth) {
    var random = new PlainRandom(seed);
    var link = new Testbench(discipline, RandomTrees.plain(seed, depth));
    Loads.mixed(link.passing().watchingIdleTime(), random, random.nextBoolean() ? 0.4 : 1);
    int[] sessions = link.sessions();
    link.every(link.frameNanos(20), () -> link.dropHead(sessions[random.nextInt(sessions.length)]));

    link.run(link.frameNanos(8_000));

    assertGuaranteesKept(discipline, link);
    assertCapsKept(discipline, link);
    assertThat(link.worstIdleFrames()).as("%s", discipline).isLessThan(idleFrames(discipline));
  }

  private static void delayBound(Discipline discipline, long seed, int depth) {
    var random = new PlainRandom(seed);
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

  private static void idling(Discipline discipline, long seed, int depth) {
    var random = new PlainRandom(seed);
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

  private static void sameReloads(Discipline discipline, long seed, int depth) {
    var link = new Testbench(discipline, RandomTrees.plain(seed, depth));
    Loads.allGreedy(link, new PlainRandom(seed));
    link.every(link.frameNanos(60), () -> link.reload(link.tree()));
    link.run(link.frameNanos(2_000));

    try {
      assertSharesSettle(discipline, link, link.frameNanos(6_000));
    } finally {
      assertGuaranteesKept(discipline, link);
      assertCapsKept(discipline, link);
    }
  }

  private static void otherReloads(Discipline last, long seed, int depth) {
    var random = new PlainRandom(seed + last.ordinal());
    var link = new Testbench(last, RandomTrees.plain(seed, depth));
    double[] allowancesBytes = new double[link.tree().size()];
    widen(allowancesBytes, last, link.tree());
    Loads.allGreedy(link, random);
    for (int left = 30; left >= 0; left--) {
      link.run(link.frameNanos(random.nextInt(100)));
      Discipline next =
          left == 0 ? last : Discipline.values()[random.nextInt(Discipline.values().length)];
      link.reload(next, RandomTrees.withOtherRates(seed, depth, random.nextLong()));
      widen(allowancesBytes, next, link.tree());
    }
    link.run(link.frameNanos(3_000));

    assertSettlesWithin(allowancesBytes, last, link);
  }

  private static void edits(Discipline discipline, long seed, int depth) {
    var random = new PlainRandom(seed);
    var link = new Testbench(discipline, RandomTrees.plain(seed, depth)).passing();
    double[] allowancesBytes = new double[1_024];
    widen(allowancesBytes, discipline, link.tree());
    for (int left = 30; left > 0; left--) {
      for (int session : link.sessions()) {
        switch (random.nextInt(6)) {
          case 0 -> link.silence(session);
          case 1 -> link.offer(session, random.nextInt(64, 1501));
          case 2 -> link.greedy(session, Loads.sizes(link, random));
          default -> {}
        }
      }
      link.run(link.frameNanos(random.nextInt(100)));
      link.change(RandomEdits.of(link.tree(), random));
      widen(allowancesBytes, discipline, link.tree());
    }
    Loads.allGreedy(link, random);
    link.run(link.frameNanos(3_000));

    assertSettlesWithin(allowancesBytes, discipline, link);
  }

  private static void churn(Discipline discipline, long seed, int depth) {
    var random = new PlainRandom(seed);
    var link = new Testbench(discipline, RandomEdits.withBursts(RandomTrees.plain(seed, depth)));
    Loads.mixed(link.passing(), random, 0.5);
    link.every(link.frameNanos(40), () -> link.change(RandomEdits.slightly(link.tree(), random)));

    link.run(link.frameNanos(4_000));

    assertGuaranteesKept(discipline, link);
    assertCapsKept(discipline, link);
  }

  private static void assertSettlesWithin(
      double[] allowancesBytes, Discipline discipline, Testbench link) {
    try {
      assertSharesSettle(discipline, link, link.frameNanos(6_000));
    } finally {
      for (int node = Tree.ROOT + 1; node < link.tree().size(); node++) {
        assertThat(link.meter(node).worstExcessBytes)
            .as("bytes over the cap of node %d", node)
            .isLessThanOrEqualTo(allowancesBytes[node]);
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
