package weir.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.session;
import static weir.policy.Policies.share;
import static weir.policy.Rates.UNLIMITED_BPS;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TreeTest {
  @Test
  void aShareIsTheMinimumAndAWeightedPartOfTheRest() {
    Tree tree = flat(20_000_000, 1_000_000, 2_000_000, 10_000_000, 1_000_000);

    assertThat(shares(tree)).containsExactly(2_500_000L, 3_500_000L, 11_500_000L, 2_500_000L);
  }

  @Test
  void oversoldMinimumsShrinkTogetherAndLeaveNobodyWithNothing() {
    Tree tree = flat(400_000_000_000L, 400_000_000_000L, 200_000_000_000L, 0);

    assertThat(tree.minBps(1)).isEqualTo(266_400_000_000L);
    assertThat(tree.minBps(2)).isEqualTo(133_200_000_000L);
    assertThat(tree.shareBps(3)).isEqualTo(400_000_000L);
  }

  @ParameterizedTest
  @ValueSource(longs = {50_000_000, 499_000, 450_000})
  void thoseWithNoMinimumKeepTheFloorHoweverManyOthersThereAre(long minBps) {
    long[] minsBps = new long[202];
    Arrays.fill(minsBps, 2, minsBps.length, minBps);
    Tree tree = flat(100_000_000, minsBps);

    assertThat(tree.shareBps(1) + tree.shareBps(2)).isEqualTo(100_000);
    assertThat(tree.sumsOf(Tree.ROOT).withoutMinBps(100_000_000)).isEqualTo(100_000);
    assertThat(tree.shareBps(3)).isEqualTo(499_500);
  }

  @Test
  void aGroupClaimsItsMembersMinimumsAndDividesNoMoreThanItsCap() {
    var outline =
        new Outline(
            policy(
                100,
                List.of(group("dorm", "campus", cap(12)), group("campus", null, cap(30))),
                session("a", "dorm", "192.0.2.1", share(10, NO_CAP, 1)),
                session("b", "dorm", "192.0.2.2", cap(50))));
    Tree tree = outline.tree(Direction.UP, Tree.USUAL_FRAME_BYTES);

    assertThat(tree.minBps(outline.node("campus"))).isEqualTo(10_000_000);
    assertThat(tree.guaranteedBps(outline.node("a"))).isEqualTo(11_000_000);
    assertThat(tree.ceilingBps(outline.node("b"))).isEqualTo(12_000_000);
  }

  @Test
  void aSmallPrefixTakesNoMorePlacesThanItHasAddressesAndBooksEachOnesMinimum() {
    var halls =
        session("halls", "192.0.2.0/28", Share.DEFAULT).withPerHost(PerHost.of(share(1, 5, 1)));
    var outline = new Outline(policy(100, halls));

    assertThat(outline.hostPlaces().get(0).count()).isEqualTo(16);
    assertThat(outline.tree(Direction.UP, 1514).minBps(outline.node("halls")))
        .isEqualTo(16_000_000);
  }

  private static Tree flat(long linkBps, long... minsBps) {
    var builder = new Tree.Builder(linkBps, Tree.USUAL_FRAME_BYTES);
    for (long minBps : minsBps) {
      builder.addSession(Tree.ROOT, minBps, UNLIMITED_BPS, 1, Treatment.DEFAULT);
    }
    return builder.build();
  }

  private static List<Long> shares(Tree tree) {
    return IntStream.range(1, tree.size()).mapToObj(tree::shareBps).toList();
  }
}
