package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.schedule.Examples.NO_CAP;
import static weir.schedule.Examples.link;
import static weir.schedule.Testbench.SECOND;

import java.util.Random;
import org.junit.jupiter.api.Test;
import weir.policy.Discipline;
import weir.policy.Tree;

class FifoTest {
  @Test
  void framesLeaveInOrderOfArrivalWhateverTheGroupsAndWeights() {
    Tree tree = link(8, 1000).group(0, NO_CAP).min(7).weight(1).under(0).weight(100).tree();

    assertThat(orderOut(tree, "4232243344223")).isEqualTo("4232243344223");
  }

  @Test
  void aSessionAtItsCapIsOvertaken() {
    Tree tree = link(8, 1000).session(0, 2, 1).weight(1).tree();

    assertThat(orderOut(tree, "11122222")).isEqualTo("12221221");
  }

  @Test
  void capsHoldAndTheLinkWorksInRandomTrees() {
    for (int seed = 0; seed < 10; seed++) {
      var link = new Testbench(Discipline.FIFO, RandomTrees.plain(seed, seed % 5));
      Loads.mixed(link.passing().watchingIdleTime(), new Random(seed), 0.8);

      link.run(link.frameNanos(5_000));

      Allowances.assertCapsKept(Discipline.FIFO, link);
      assertThat(link.worstIdleFrames()).isLessThan(0.001);
    }
  }

  private static String orderOut(Tree tree, String orderIn) {
    var link = new Testbench(Discipline.FIFO, tree).recording();
    for (int i = 0; i < orderIn.length(); i++) {
      int session = orderIn.charAt(i) - '0';
      link.at(i, () -> link.offer(session, 1000));
    }
    link.run(SECOND);
    return link.order(orderIn.length());
  }
}
