package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Discipline;

/** Each {@link TreeProperty} on a few trees, or on as many as {@code -Dweir.trees} asks for. */
class DisciplinePropertiesTest {
  private static final Set<Discipline> FAIR = EnumSet.complementOf(EnumSet.of(Discipline.FIFO));
  private static final int TREES = Integer.getInteger("weir.trees", 18);
  private static final int TREES_PER_INEXACT_ONE = 100;

  private record Failure(Discipline discipline, int tree, AssertionError cause) {}

  @ParameterizedTest
  @EnumSource
  void holdsOnRandomTrees(TreeProperty property) {
    List<Failure> failures =
        IntStream.range(0, TREES)
            .parallel()
            .boxed()
            .flatMap(tree -> FAIR.stream().flatMap(each -> failure(property, each, tree)))
            .toList();

    assertThat(failures).allMatch(failure -> failure.cause instanceof Allowances.InexactShares);
    for (Discipline discipline : FAIR) {
      assertThat(failures)
          .filteredOn(failure -> failure.discipline == discipline)
          .hasSizeLessThanOrEqualTo(TREES / TREES_PER_INEXACT_ONE);
    }
  }

  /** On each, a frame that had passed went uncounted, and the next arrivals waited for two. */
  @ParameterizedTest
  @ValueSource(ints = {206, 271, 1232, 2391, 2641, 2907, 3476, 3672, 3825, 5377})
  void aDelayBoundHoldsBehindAFrameThatPassed(int tree) {
    TreeProperty.A_SESSION_WITHIN_ITS_RATE_AND_BURST_MEETS_ITS_DELAY_BOUND.check(
        Discipline.WF2Q_PLUS, tree);
  }

  /** On each, a change forgave the lead of a sibling that waited for its cap. */
  @ParameterizedTest
  @ValueSource(ints = {1046, 1728, 2743})
  void aChangeCostsTheOnlyReadyChildNoTurn(int tree) {
    TreeProperty.MINIMUMS_AND_CAPS_HOLD_AMID_BURSTS_AND_CONSTANT_CHANGES.check(
        Discipline.MK_WFQ, tree);
  }

  /** The fluid of its capped group ran ahead, took it for idle, and gave its share to a sibling. */
  @Test
  void aSessionWithAShortQueueUnderCappedGroupsStaysWithinItsLag() {
    TreeProperty.MINIMUMS_AND_CAPS_HOLD_AS_FRAMES_COME_PASS_AND_ARE_DROPPED.check(
        Discipline.WF2Q_M, 2545);
  }

  @Test
  void aGroupWhoseShareWasTinyIsNotLeftWaitingWithIt() {
    TreeProperty.CAPS_HOLD_AND_SHARES_SETTLE_AS_THE_TREE_IS_EDITED_IN_PLACE.check(
        Discipline.DUAL_RATE, 746);
  }

  @Test
  void aSlowGroupSettlesOnceItsMembersHaveSpentWhatTheirCapsSaved() {
    TreeProperty.STEADY_SHARES_ARE_THOSE_OF_WATER_FILLING.check(Discipline.MK_WFQ, 5516);
  }

  private static Stream<Failure> failure(TreeProperty property, Discipline discipline, int tree) {
    try {
      property.check(discipline, tree);
      return Stream.empty();
    } catch (AssertionError e) {
      return Stream.of(new Failure(discipline, tree, e));
    }
  }
}
