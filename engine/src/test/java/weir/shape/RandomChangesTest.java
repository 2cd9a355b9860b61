package weir.shape;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.policy.Policies.policy;
import static weir.policy.Policies.withExempt;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Tree;
import weir.shape.SimulatedLink.TrafficSource;

/** After any run of changes under traffic, a shaper is as good as one built from nothing. */
class RandomChangesTest {
  private static final int RUNS = Integer.getInteger("weir.fuzz.times", 1);
  private static final int CHANGES = 60;

  /** It is often full. */
  private static final int POOL_BYTES = 1 << 20;

  static Stream<Arguments> runs() {
    return IntStream.range(0, RUNS * Discipline.values().length)
        .mapToObj(
            seed -> Arguments.of(Discipline.values()[seed % Discipline.values().length], seed));
  }

  @ParameterizedTest
  @MethodSource("runs")
  void changesLeaveNoTrace(Discipline discipline, int seed) {
    var random = new Random(seed);
    var edits = new RandomPolicyChanges(random);
    var link = new SimulatedLink(policy(30).withDiscipline(discipline), 0, POOL_BYTES);
    List<TrafficSource> sources = start(link);

    for (int i = 0; i < CHANGES; i++) {
      link.runFor(random.nextInt(4) == 0 ? 0.04 : 0.001);
      link.wakeLate(() -> 200_000);
      link.change(edits.next(link.plan()), 1 << random.nextInt(2, 8));
      link.wakeLate(() -> 0);
      assertAddsUp(link);
      assertLikeFresh(link.plan());
    }
    link.edit(PolicyEdit.of(link.plan().policy().link().withObserve(false)));
    Policy last = withExempt(link.plan().policy(), "::/0").withDiscipline(discipline);
    link.change(link.plan().reload(last, Tree.USUAL_FRAME_BYTES));

    var fresh = new SimulatedLink(last, 0, POOL_BYTES);
    start(fresh);
    long[] expected = sentBytesBySession(fresh, last);
    long[] found = sentBytesBySession(link, last);
    for (int i = 0; i < expected.length; i++) {
      // Under fifo, what a session gets on a full link is an accident of its arrivals.
      double tolerance = (discipline == Discipline.FIFO ? 0.35 : 0.03) * expected[i] + 8_000;
      assertThat((double) found[i]).isCloseTo((double) expected[i], within(tolerance));
    }
    sources.forEach(TrafficSource::stop);
    link.runFor(10);
    assertThat(link.shaper().linkCounts().poolUsedBytes()).isZero();
    assertAddsUp(link);
    for (TrafficSource source : sources) {
      assertThat(source.overtaken()).isEmpty();
    }
  }

  private static List<TrafficSource> start(SimulatedLink link) {
    return IntStream.range(0, RandomPolicyChanges.ADDRESSES)
        .mapToObj(i -> link.send("192.0.2." + i, 3_000_000 + 10_007 * i, 1_000))
        .toList();
  }

  /** Over half a second, once the queues have filled again. */
  private static long[] sentBytesBySession(SimulatedLink link, Policy policy) {
    link.shaper().dropQueued(link.nowNanos());
    link.runFor(0.6);
    SessionCounts counts = link.shaper().sessions();
    int[] nodes = policy.sessions().stream().mapToInt(s -> link.node(s.name())).toArray();
    long[] before = Arrays.stream(nodes).mapToLong(counts::sentBytes).toArray();
    link.runFor(0.5);
    return IntStream.range(0, nodes.length)
        .mapToLong(i -> counts.sentBytes(nodes[i]) - before[i])
        .toArray();
  }

  private static void assertAddsUp(SimulatedLink link) {
    LinkCounts total = link.shaper().linkCounts();
    assertThat(total.sentFrames() + total.droppedFrames() + total.queuedFrames())
        .isEqualTo(total.receivedFrames());
    SessionCounts counts = link.shaper().sessions();
    Tree tree = link.plan().tree(Direction.DOWN);
    long[] membersBytes = new long[tree.size()];
    for (int node = 1; node < tree.size(); node++) {
      membersBytes[tree.parent(node)] += tree.has(node) ? counts.queuedBytes(node) : 0;
    }
    assertThat(membersBytes[Tree.ROOT]).isEqualTo(1_000 * total.queuedFrames());
    for (int group : link.plan().outline().groupNodes()) {
      assertThat(counts.queuedBytes(group)).isEqualTo(membersBytes[group]);
    }
  }

  private static void assertLikeFresh(Plan plan) {
    Plan fresh = Plan.compile(plan.policy(), plan.frameLengthBytes());
    assertThat(owners(plan)).isEqualTo(owners(fresh));
    Outline outline = plan.outline();
    for (int node : outline.sessionNodes()) {
      assertThat(rates(plan, node))
          .isEqualTo(rates(fresh, fresh.outline().node(outline.name(node))));
    }
  }

  private static List<Long> rates(Plan plan, int node) {
    Tree tree = plan.tree(Direction.DOWN);
    return List.of(tree.minBps(node), tree.shareBps(node), tree.ceilingBps(node));
  }

  private static List<String> owners(Plan plan) {
    return IntStream.range(0, RandomPolicyChanges.ADDRESSES)
        .mapToObj(i -> Frames.udp("203.0.113.1", "192.0.2." + i).ports(10_000 + i, 5_001).frame())
        .map(frame -> plan.classifier().session(new Headers().parse(frame), Direction.DOWN))
        .map(plan.outline()::name)
        .toList();
  }
}
