package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.assertMbps;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.MILLISECOND;
import static weir.schedule.Testbench.SECOND;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.policy.Tree.Spec;

/** Edits of the tree under a backlog. {@link TreeProperty} has the random ones. */
class ChangesInPlaceTest {
  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void siblingsPickUpTheSharesThatAChangeLeavesThem(Discipline discipline) {
    Testbench link = link(10, 1500).min(2).min(8).greedy(discipline, 1500);
    link.run(SECOND / 10);

    link.change(tree -> tree.edit().put(3, tree.spec(1).withMinBps(10_000_000)));
    link.greedy(3, 1500);
    assertMbps(link.measureMbps(SECOND), 0.04, 1, 4, 5);

    link.change(tree -> tree.edit().remove(2).setLinkBps(12_000_000));
    assertMbps(link.measureMbps(SECOND), 0.04, 2, 10);
  }

  @ParameterizedTest
  @EnumSource
  void aMovedSessionTakesItsBacklogUnderItsNewGroupsCap(Discipline discipline) {
    var link = new Testbench(discipline, link(100, 1500).weight(1).group(0, 1).tree());
    link.offer(1, 1_000, 1500);
    link.run(10 * MILLISECOND);

    link.change(tree -> tree.edit().put(1, tree.spec(1).withParent(2)));
    assertMbps(link.measureMbps(SECOND), 0.02, 1);

    link.change(tree -> tree.edit().put(1, tree.spec(1).withParent(Tree.ROOT)).remove(2));
    link.run(SECOND / 8);
    assertThat(link.meter(1).sentBytes).isEqualTo(1_500_000);
  }

  @ParameterizedTest
  @EnumSource
  void aCapThatIsSetTwentyTimesAFrameEarnsNothing(Discipline discipline) {
    Testbench link = link(100, 1500).sessions(9, 0, 1, 1).greedy(discipline, 1500);
    Spec plan = link.tree().spec(1);
    Spec other = new Spec(Tree.ROOT, 0, 999_999, 2, 0, 0, plan.treatment());
    link.every(
        MILLISECOND / 2,
        () -> link.change(tree -> tree.edit().put(1, tree.weight(1) == 1 ? other : plan)));

    assertThat(link.measureMbps(SECOND)[0]).isBetween(0.98, 1.012);
    Allowances.assertCapsKept(discipline, link);
  }

  /** Each of the two plans has enough members to move as one under wf2q-m. */
  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void aSessionThatKeepsChangingPlansGetsItsShareAndSoDoTheOthers(Discipline discipline) {
    Testbench link =
        link(18, 1500).sessions(9, 1, 5, 1).sessions(9, 1, 6, 1).greedy(discipline, 1500);
    link.every(
        MILLISECOND * 7 / 10,
        () ->
            link.change(
                tree -> tree.edit().put(1, tree.spec(tree.capBps(1) == 5_000_000 ? 18 : 2))));

    for (double mbps : link.measureMbps(2 * SECOND)) {
      assertThat(mbps).isCloseTo(1, withinPercentage(2));
    }
    Allowances.assertGuaranteesKept(discipline, link);
  }

  @ParameterizedTest
  @EnumSource(mode = EXCLUDE, names = "FIFO")
  void aMinimumHoldsWhileOthersComeAndGoBetweenItsFrames(Discipline discipline) {
    Testbench link =
        link(10, 1500).session(1, 1, 1).sessions(3, 0, NO_CAP, 1).greedy(discipline, 1500);
    link.every(
        5 * MILLISECOND,
        () -> {
          link.change(
              tree -> tree.has(5) ? tree.edit().remove(5) : tree.edit().put(5, tree.spec(2)));
          if (link.tree().has(5)) {
            link.greedy(5, 1500);
          }
        });

    assertThat(link.measureMbps(2 * SECOND)[0]).isCloseTo(1, withinPercentage(1));
    assertThat(link.meter(1).worstDeficitBytes).isLessThan(6 * 1500);
  }

  @ParameterizedTest
  @EnumSource
  void aTreeThatIsNoEditOfItsOwnOrHasOutgrownItNeedsANewScheduler(Discipline discipline) {
    Tree tree = link(10, 1500).min(1).tree();
    var heads = new Testbench(discipline, tree);

    assertThat(Schedulers.create(discipline, tree, heads).prepare(link(10, 1500).tree())).isNull();
    assertThat(
            Schedulers.create(discipline, tree, heads)
                .prepare(tree.edit().put(1_000, tree.spec(1)).build()))
        .isNull();
  }
}
