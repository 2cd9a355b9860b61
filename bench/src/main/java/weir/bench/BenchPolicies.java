package weir.bench;

import java.util.function.IntToLongFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import weir.lab.Network;
import weir.policy.Direction;
import weir.policy.RateText;

/**
 * The policy that every shaper is given. Session n, counted from 1, is {@link Network#customer}.
 */
record BenchPolicies(
    Direction direction,
    long linkBps,
    int sessions,
    IntToLongFunction capBps,
    IntUnaryOperator weight,
    IntToLongFunction minBps) {
  BenchPolicies(
      Direction direction,
      long linkBps,
      int sessions,
      IntToLongFunction capBps,
      IntUnaryOperator weight) {
    this(direction, linkBps, sessions, capBps, weight, n -> 0);
  }

  static final long FAST_LINK_BPS = 100_000_000_000L;

  private static final long[] EIGHT_CAPS_MBPS = {10, 20, 25, 50, 100, 200, 500, 1_000};

  /** Eight different caps, raised for few sessions so that an even load reaches none. */
  static BenchPolicies outOfReach(int sessions) {
    long unitBps = 1_000_000L * Math.max(1, 1_000 / sessions);
    return capped(
        Direction.DOWN,
        sessions,
        n -> Math.min(FAST_LINK_BPS, EIGHT_CAPS_MBPS[(n - 1) % EIGHT_CAPS_MBPS.length] * unitBps));
  }

  static BenchPolicies capped(Direction direction, int sessions, IntToLongFunction capBps) {
    return new BenchPolicies(direction, FAST_LINK_BPS, sessions, capBps, n -> 1);
  }

  IntStream numbers() {
    return IntStream.rangeClosed(1, sessions);
  }

  /** The sessions as a customer table. */
  String csv() {
    StringBuilder csv = new StringBuilder("name,ip,download,upload,weight,min\n");
    for (int n = 1; n <= sessions; n++) {
      String cap = RateText.exact(capBps.applyAsLong(n));
      csv.append("customer-").append(n).append(',').append(Network.customer(n).getHostAddress());
      csv.append(',').append(cap).append(',').append(cap);
      csv.append(',').append(weight.applyAsInt(n)).append(',');
      csv.append(minBps.applyAsLong(n) == 0 ? "" : RateText.exact(minBps.applyAsLong(n)))
          .append('\n');
    }
    return csv.toString();
  }
}
