package weir.simulate.fleet;

import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import weir.fleet.share.RoundUse;
import weir.fleet.share.SharedCap;

/** One customer's traffic on one node. Amounts are fractions of the cap's bytes in one round. */
final class FluidFlow {
  /** A frame of 1,514 bytes, under a cap of 100 Mbit/s. */
  private static final double FRAME = 1_514 * 8 / (100e6 * 0.2);

  /** A steady sender's rate varies by this much from round to round. */
  private static final double JITTER = 0.01;

  /** Slow start, with four round trips in a round. */
  private static final double TCP_GROWTH = 16;

  private static final double TCP_FIRST_WINDOW = 10 * FRAME;

  /** The standing queue that CoDel leaves, in rounds at the part. */
  private static final double TCP_QUEUE = 0.05;

  private static final double QUEUE_LIMIT = 1.25;
  private static final double LEAST_QUEUE_LIMIT = 48 * FRAME;

  final int customer;
  double demand;
  @Nullable SharedCap cap;
  private double sent;
  private double queued;

  FluidFlow(int customer) {
    this.customer = customer;
  }

  RoundUse run(double part, SplittableRandom random) {
    if (demand == SimulatedFleet.TCP) {
      double window = Math.max(TCP_FIRST_WINDOW, TCP_GROWTH * sent);
      sent = Math.min(window, part);
      queued = window > part ? Math.max(TCP_QUEUE * part, Math.min(4 * FRAME, window - part)) : 0;
    } else {
      double offered = queued + demand * (1 + JITTER * (2 * random.nextDouble() - 1));
      sent = Math.min(offered, part);
      queued = Math.min(offered - sent, Math.max(QUEUE_LIMIT * part, LEAST_QUEUE_LIMIT));
    }
    return new RoundUse(sent, queued, FRAME);
  }
}
