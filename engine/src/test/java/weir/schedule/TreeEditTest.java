package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static weir.schedule.Examples.NO_CAP;

import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.policy.Tree;

class TreeEditTest {
  @Test
  void anEditedTreeHasTheRatesOfOneBuiltFromNothingAndLeavesTheOldOneAsItWas() {
    for (int seed = 0; seed < 20; seed++) {
      var random = new Random(seed);
      Tree first = RandomTrees.withPromises(seed, seed % 4);
      Tree edited = first;
      for (int edits = 0; edits < 30; edits++) {
        edited = RandomEdits.of(edited, random);
      }

      assertLikeNew(edited);
      assertLikeNew(first);
    }
  }

  @Test
  void changedNodesComeParentsFirstAndRemovalsLast() {
    Tree tree = Examples.link(10, 1500).min(1).min(2).group(0, 5).min(3).tree();

    Tree next =
        tree.edit()
            .remove(4)
            .put(7, tree.spec(3))
            .put(1, tree.spec(1).withParent(7))
            .put(2, tree.spec(2))
            .remove(3)
            .setLinkBps(9_000_000)
            .build();

    assertThat(next.changedNodes()).containsExactly(Tree.ROOT, 7, 1, 4, 3);
    assertThat(next.has(5)).isFalse();
  }

  @Test
  void anEditThatWouldLeaveNoTreeIsRefused() {
    Tree tree = Examples.link(10, 1500).group(0, NO_CAP).group(0, NO_CAP).min(1).tree();

    assertThatIllegalArgumentException().isThrownBy(() -> tree.edit().remove(2));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> tree.edit().put(1, tree.spec(1).withParent(2)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> tree.edit().put(4, tree.spec(3).withParent(3)));
  }

  private static void assertLikeNew(Tree tree) {
    List<Integer> nodes =
        IntStream.range(0, tree.size())
            .filter(tree::has)
            .boxed()
            .sorted(Comparator.comparingInt(tree::depth))
            .toList();
    var builder = new Tree.Builder(tree.linkBps(), tree.frameBytes());
    for (int node : nodes.subList(1, nodes.size())) {
      builder.add(tree.spec(node).withParent(nodes.indexOf(tree.parent(node))));
    }
    Tree built = builder.build();

    for (int i = 0; i < nodes.size(); i++) {
      assertThat(figures(tree, nodes.get(i))).isEqualTo(figures(built, i));
    }
    assertThat(tree.promisedNodes().boxed().toList())
        .containsExactlyInAnyOrderElementsOf(
            nodes.stream()
                .filter(
                    n -> tree.treatment(n).mk() != null || tree.treatment(n).delayBound() != null)
                .toList());
  }

  private static long[] figures(Tree tree, int node) {
    return new long[] {
      tree.minBps(node),
      tree.shareBps(node),
      tree.ceilingBps(node),
      tree.reservedBps(node),
      tree.mkBurstBytes(node),
      tree.sumsOf(node).mkBurstsBytes()
    };
  }
}
