package weir.config.tc.convert;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.config.tc.state.FilterCondition;
import weir.config.tc.state.TcDevice.Qdisc;
import weir.policy.Link.Overhead;
import weir.policy.Origin;

/**
 * What tc does to the traffic that leaves, or enters, one interface: one direction of a link.
 *
 * @param linkBps 0 if nothing bounds the traffic as a whole
 * @param limits children before their parents
 * @param rules in the order tried
 * @param fallback the leaf that takes what no rule does, or {@link #UNSHAPED} or {@link #ANY}
 * @param queues by leaf, the qdiscs that say how its frames queue
 */
public record ShapedDirection(
    String device,
    boolean isIngress,
    long linkBps,
    List<ClassRates> limits,
    List<LeafRule> rules,
    String fallback,
    Map<String, Qdisc> queues,
    Overhead overhead,
    Origin origin) {

  static final String UNSHAPED = "unshaped";

  /**
   * No class, and none is missed: only the link holds this traffic, or there is no such traffic.
   */
  static final String ANY = "any";

  /**
   * A class or a policer.
   *
   * @param quantumBytes a leaf's claim on spare capacity; 0 for an inner class
   */
  record ClassRates(
      String name,
      @Nullable String parent,
      long minBps,
      long maxBps,
      long quantumBytes,
      Origin origin) {
    static final int LEAST_QUANTUM_BYTES = 1_000;
    static final int MOST_QUANTUM_BYTES = 200_000;

    boolean isLeaf() {
      return quantumBytes > 0;
    }
  }

  record LeafRule(FilterCondition condition, String leaf, Origin origin) {}

  ShapedDirection onIngressOf(String otherDevice) {
    return new ShapedDirection(
        otherDevice, true, linkBps, limits, rules, fallback, queues, overhead, origin);
  }
}
