package weir.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import weir.policy.Discipline;
import weir.policy.Rates;
import weir.policy.Treatment;
import weir.policy.Tree;

/**
 * Writes small trees briefly, with rates in Mbit/s. Nodes are numbered from 1 as they are added.
 */
final class Examples {
  static final double NO_CAP = Double.POSITIVE_INFINITY;

  /** A queue that tells the scheduler how long its next frame is. */
  static final Treatment IN_ORDER =
      new Treatment(
          new Treatment.Queue(Treatment.QueueKind.FIFO, Duration.ZERO, 0), null, null, null);

  private final Tree.Builder builder;
  private int parent = Tree.ROOT;

  private Examples(double linkMbps, int frameBytes) {
    builder = new Tree.Builder(bps(linkMbps), frameBytes);
  }

  static Examples link(double mbps, int frameBytes) {
    return new Examples(mbps, frameBytes);
  }

  /** Minimums of 1, 2, 10 and 1 Mbit/s, the last capped at 2. */
  Examples fourSessions() {
    return min(1).min(2).min(10).session(1, 2, 1);
  }

  Examples min(double minMbps) {
    return session(minMbps, NO_CAP, 1);
  }

  Examples weight(int weight) {
    return session(0, NO_CAP, weight);
  }

  Examples session(double minMbps, double capMbps, int weight) {
    return session(minMbps, capMbps, weight, IN_ORDER);
  }

  Examples session(double minMbps, double capMbps, int weight, Treatment treatment) {
    builder.addSession(parent, bps(minMbps), bps(capMbps), weight, treatment);
    return this;
  }

  Examples sessions(int count, double minMbps, double capMbps, int weight) {
    for (int i = 0; i < count; i++) {
      session(minMbps, capMbps, weight);
    }
    return this;
  }

  Examples add(int count, Tree.Spec spec) {
    for (int i = 0; i < count; i++) {
      builder.add(spec);
    }
    return this;
  }

  /** Adds a group, which takes what is added next. */
  Examples group(double minMbps, double capMbps) {
    parent = builder.addGroup(parent, bps(minMbps), bps(capMbps), 1);
    return this;
  }

  Examples under(int group) {
    parent = group;
    return this;
  }

  Tree tree() {
    return builder.build();
  }

  /** A link whose sessions, in order, are greedy with frames of these sizes. The last repeats. */
  Testbench greedy(Discipline discipline, int... sizes) {
    var link = new Testbench(discipline, tree());
    int[] sessions = link.sessions();
    for (int i = 0; i < sessions.length; i++) {
      link.greedy(sessions[i], sizes[Math.min(i, sizes.length - 1)]);
    }
    return link;
  }

  static void assertMbps(double[] measured, double toleranceMbps, double... expected) {
    assertThat(measured).containsExactly(expected, within(toleranceMbps));
  }

  private static long bps(double mbps) {
    return mbps == NO_CAP ? Rates.UNLIMITED_BPS : Math.round(mbps * 1e6);
  }
}
