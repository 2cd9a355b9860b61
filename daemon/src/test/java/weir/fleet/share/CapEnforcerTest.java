package weir.fleet.share;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.session;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import weir.config.ConfigReader;
import weir.config.Configs;
import weir.policy.Discipline;
import weir.policy.Policies;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Tree;
import weir.shape.Plan;
import weir.shape.SimulatedLink;
import weir.shape.SimulatedLink.TrafficSource;

/** Two nodes with real shapers and allocators, on a simulated clock. */
class CapEnforcerTest {
  private static final String FLAT = "{ name = flat, ip = \"192.0.2.1\", max = 10mbit }";
  private static final String HALLS =
      "{ name = halls, ip = \"198.51.100.0/28\", per-host { max = 10mbit } }";
  private static final double STEP_SECONDS = 0.05;

  private final List<Edge> edges = new ArrayList<>();
  private final List<TrafficSource> sources = new ArrayList<>();
  private int steps;

  @ParameterizedTest
  @EnumSource
  void aSessionsCapFollowsItsTraffic(Discipline discipline) {
    start("scheduler = \"" + discipline.key() + '"', FLAT.replace("max", "min = 6mbit, max"));
    TrafficSource first = send(0, "192.0.2.1", 12);
    runFor(2.5);
    assertThat(lastSecondMbps()).isBetween(9.85, 10.02);

    first.stop();
    send(1, "192.0.2.1", 12);
    runFor(2.5);
    assertThat(lastSecondMbps()).isBetween(9.85, 10.02);
    assertThat(busiestSecondMbps()).isLessThan(10.1);
  }

  @Test
  void aSteadyFlowKeepsItsRateBesideAFloodOnAnotherNode() {
    start("", FLAT);
    TrafficSource steady = send(0, "192.0.2.1", 2);
    send(1, "192.0.2.1", 20);
    runFor(5);

    assertThat(steady.mbps(seconds() - 3, seconds())).isCloseTo(2, within(0.01));
    assertThat(mbps(seconds() - 3, seconds())).isBetween(9.8, 10.02);
  }

  @Test
  void oneSlowRoundDoesNotLowerASteadyFlowsNeed() {
    var estimate = new NeedEstimate();
    for (double sent : new double[] {0.2, 0.2, 0.2, 0.13, 0.2}) {
      assertThat(estimate.update(new RoundUse(sent, 0, 0.001), 0.21, true)).isBetween(0.2, 0.21);
    }
  }

  @Test
  void aGroupsCapHoldsForMembersOnDifferentNodes() {
    start(
        "groups = [{ name = tower, max = 10mbit }]",
        "{ name = a, parent = tower, ip = \"192.0.2.1\", max = 2mbit }",
        "{ name = b, parent = tower, ip = \"192.0.2.2\" }");
    TrafficSource capped = send(0, "192.0.2.1", 5);
    send(1, "192.0.2.2", 20);
    runFor(8);

    assertThat(capped.mbps(seconds() - 3, seconds())).isBetween(1.95, 2.01);
    assertThat(mbps(seconds() - 3, seconds())).isBetween(9.7, 10.02);
  }

  @Test
  void aNodeWhoseLinkIsFullLeavesTheRestOfTheCapToTheOthers() {
    start("", FLAT);
    edges.get(0).reload(policy("link.rate = 3mbit", FLAT));
    send(0, "192.0.2.1", 12);
    send(1, "192.0.2.1", 12);
    runFor(6);

    assertThat(mbps(seconds() - 3, seconds())).isBetween(9.7, 10.02);
  }

  @Test
  void aSlowCapFollowsItsTrafficToo() {
    start("", FLAT.replace("10mbit", "128kbit"));
    send(0, "192.0.2.1", 1);
    runFor(12);

    assertThat(mbps(seconds() - 10, seconds())).isBetween(0.125, 0.129);
  }

  @Test
  void capsWithinCapsMoveTogether() {
    start(
        "groups = [{ name = city, max = 14mbit }, { name = tower, parent = city, max = 12mbit }]",
        FLAT.replace("max", "parent = tower, max"));

    TrafficSource first = send(0, "192.0.2.1", 12);
    runFor(1.5);
    first.stop();
    send(1, "192.0.2.1", 12);
    runFor(2);

    assertThat(lastSecondMbps()).isBetween(9.85, 10.02);
  }

  @Test
  void aHostsCapHoldsThoughItsPlacesDiffer() {
    start("", HALLS);
    TrafficSource neighbour = edges.get(1).down.send("198.51.100.2", 12_000_000, 1_000);
    send(0, "198.51.100.1", 12);
    runFor(2.55); // The host comes to the other node just after a round there.
    assertThat(lastSecondMbps()).isBetween(9.85, 10.02);

    send(1, "198.51.100.1", 12);
    runFor(2.5);
    assertThat(lastSecondMbps()).isBetween(9.85, 10.02);
    assertThat(busiestSecondMbps()).isLessThan(10.4);
    assertThat(neighbour.mbps(seconds() - 1, seconds())).isBetween(9.85, 10.02);
  }

  @Test
  void partsOutlastEditsAndANewNumbering() {
    start("", FLAT);
    send(0, "192.0.2.1", 30);
    runFor(2);
    String doubled = FLAT.replace("10mbit", "20mbit");
    for (Policy next : List.of(policy("", doubled), policy("", HALLS, doubled))) {
      edges.forEach(edge -> edge.reload(next));
      assertThat(edges.get(1).capBps("flat")).isCloseTo(100_000, within(1L));
      runFor(1);
      assertThat(lastSecondMbps()).isBetween(19.8, 20.02);
    }
  }

  @Test
  void whenANodeJoinsBusyMembersMakeRoomAtOnceAndIdleOnesSoon() {
    int count = 5_000;
    Session[] sessions = new Session[count];
    Arrays.setAll(sessions, i -> session("s" + i, "10.0." + i / 256 + "." + i % 256, cap(9)));
    var edge = new Edge(Policies.policy(1_000, sessions), 1);
    edge.enforcer.round(edge.down.nowNanos());
    edge.down.send("10.0.19.135", 100_000, 1_000);
    edge.runUntil(0.2);

    edge.allocator.setPeer("third", true);
    edge.enforcer.round(edge.down.nowNanos());
    assertThat(edge.capBps("s4999")).isEqualTo(3_000_000);
    assertThat(edge.capBps("s4998")).isEqualTo(4_500_000);
    edge.enforcer.betweenRounds(edge.down.nowNanos());
    assertThat(edge.capBps("s4998")).isEqualTo(3_000_000);
    assertThat(edge.enforcer.hasWorkBetweenRounds()).isFalse();
  }

  @Test
  void aNewMemberDoesNotInheritThePartOfItsNode() {
    start("", FLAT);
    send(0, "192.0.2.1", 12);
    runFor(2);
    edges.forEach(edge -> edge.reload(policy("")));
    edges.forEach(edge -> edge.reload(policy("", FLAT.replace("flat", "shop"))));
    assertThat(edges.get(0).capBps("shop")).isEqualTo(5_000_000);

    runFor(2.5);
    assertThat(lastSecondMbps()).isBetween(9.85, 10.02);
  }

  @Test
  void movingBetweenNodesEarnsNoSecondBurst() {
    start("", FLAT.replace(" }", ", burst { max = 30mbit, for = 1s } }"));
    for (int turn = 0; turn < 6; turn++) {
      TrafficSource source = send(turn % 2, "192.0.2.1", 40);
      runFor(1.5);
      source.stop();
    }

    double burstMbits = (30 - 10) * 1;
    double sentMbits = mbps(0, seconds()) * seconds();
    assertThat(busiestSecondMbps()).isGreaterThan(14);
    assertThat(sentMbits).isLessThan(10 * 9 + burstMbits);
  }

  private static Policy policy(String keys, String... sessions) {
    String text = Configs.LINK + keys + "\nsessions = [" + String.join("\n", sessions) + "]";
    return ConfigReader.read("w.conf", text).policy();
  }

  private void start(String keys, String... sessions) {
    edges.add(new Edge(policy(keys, sessions), 1));
    edges.add(new Edge(policy(keys, sessions), 2));
    runFor(1);
  }

  private TrafficSource send(int edge, String address, int mbps) {
    TrafficSource source = edges.get(edge).down.send(address, mbps * 1_000_000L, 1_000);
    sources.add(source);
    return source;
  }

  /** The two take their rounds half a round apart. */
  private void runFor(double seconds) {
    for (long left = Math.round(seconds / STEP_SECONDS); left > 0; left--, steps++) {
      edges.forEach(edge -> edge.runUntil((steps + 1) * STEP_SECONDS));
      for (int i = 0; i < 2; i++) {
        edges.get(i).step(steps % 4 == 2 * i, edges.get(1 - i));
      }
    }
  }

  private double seconds() {
    return steps * STEP_SECONDS;
  }

  private double mbps(double fromSeconds, double toSeconds) {
    return sources.stream().mapToDouble(source -> source.mbps(fromSeconds, toSeconds)).sum();
  }

  private double lastSecondMbps() {
    return mbps(seconds() - 1, seconds());
  }

  private double busiestSecondMbps() {
    return IntStream.range(0, steps - 20)
        .mapToDouble(step -> mbps(step * STEP_SECONDS, step * STEP_SECONDS + 1))
        .max()
        .orElseThrow();
  }

  private static final class Edge {
    final SimulatedLink down;
    final SimulatedLink up;
    final CapAllocator allocator;
    final NodePlan plan;
    final CapEnforcer enforcer;

    Edge(Policy policy, long seed) {
      down = new SimulatedLink(policy, DOWN, 0, 2 << 20);
      up = new SimulatedLink(policy, UP, 0, 1 << 20);
      allocator = new CapAllocator(new SplittableRandom(seed), down.nowNanos());
      allocator.setPeer("other", true);
      plan = new NodePlan(Plan.compile(policy, Tree.USUAL_FRAME_BYTES), 1);
      change(plan.parted()).run();
      enforcer =
          new CapEnforcer(
              allocator,
              plan,
              way -> (way == DOWN ? down : up).shaper(),
              this::change,
              down.nowNanos());
    }

    void runUntil(double seconds) {
      down.runFor(seconds - down.elapsedNanos() / 1e9);
    }

    void step(boolean isRound, Edge other) {
      if (!isRound) {
        enforcer.betweenRounds(down.nowNanos());
        return;
      }
      enforcer.round(down.nowNanos());
      PeerReport report = allocator.report("other");
      if (report != null) {
        var receipt =
            requireNonNull(other.allocator.receive("other", report, other.down.nowNanos()));
        allocator.onReceipt("other", report, receipt, down.nowNanos());
      }
    }

    void reload(Policy policy) {
      plan.prepare(plan.whole().reload(policy, Tree.USUAL_FRAME_BYTES), this::change).run();
    }

    long capBps(String name) {
      return down.plan().tree(DOWN).capBps(down.node(name));
    }

    private Runnable change(Plan next) {
      return () -> List.of(down, up).forEach(link -> link.change(next));
    }
  }
}
