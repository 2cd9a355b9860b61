package weir.config.tc;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.policy.Origin;

/**
 * What tc does to the traffic that leaves, or enters, one interface: one direction of a link.
 *
 * @param linkBps 0 if nothing bounds the traffic as a whole
 * @param limits children before their parents
 * @param rules in the order tried
 * @param fallback the leaf that takes what no rule does, or {@link #UNSHAPED}
 */
record Shaping(
    String device,
    boolean isIngress,
    long linkBps,
    List<Limit> limits,
    List<Rule> rules,
    String fallback,
    Origin origin) {

  static final String UNSHAPED = "unshaped";

  /**
   * A class or a policer.
   *
   * @param quantumBytes a leaf's claim on spare capacity; 0 for an inner class
   */
  record Limit(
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

  record Rule(Condition condition, String leaf, Origin origin) {}

  Shaping onIngressOf(String otherDevice) {
    return new Shaping(otherDevice, true, linkBps, limits, rules, fallback, origin);
  }
}
