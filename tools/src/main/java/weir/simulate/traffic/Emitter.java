package weir.simulate.traffic;

import java.util.Random;
import org.jspecify.annotations.Nullable;
import weir.policy.Link.Overhead;
import weir.queue.Policer;

/** Makes the frames of a source that keeps its own time, in order. */
public final class Emitter {
  private final Source source;
  private final Source.Timing timing;
  private final int flow;
  private final long stopNanos;
  private final Overhead overhead;
  private final Random random;
  private final @Nullable Policer policer;
  private long burstBytesLeft;
  private double dueNanos;
  private double onUntilNanos;
  private long lastNanos;

  public Emitter(Source source, int flow, long endNanos, Overhead overhead, Random random) {
    this.source = source;
    this.flow = flow;
    this.overhead = overhead;
    this.random = random;
    timing = source.timing();
    stopNanos = Math.min(source.stopNanos(), endNanos);
    Source.Bucket police = timing.police();
    policer = police == null ? null : new Policer(police.rateBps(), police.burstBytes());
    burstBytesLeft = timing.burstBytes();
    lastNanos = source.startNanos();
    dueNanos = (double) source.startNanos();
    onUntilNanos = dueNanos;
    if (timing.type() != Source.Kind.TOKEN_BUCKET && timing.spells() == null) {
      // Sources that started in step would stay in step, as real ones never do.
      dueNanos += random.nextDouble() * gapNanos(overhead.costBytes(source.largestBytes()));
    }
  }

  /** The next frame, or null once the source has stopped. */
  public @Nullable Arrival next() {
    while (true) {
      int lengthBytes = source.nextLengthBytes(random);
      int costBytes = overhead.costBytes(lengthBytes);
      lastNanos = Math.max(lastNanos, Math.round(nextNanos(costBytes)));
      if (lastNanos >= stopNanos) {
        return null;
      }
      if (policer == null || policer.admits(costBytes, lastNanos)) {
        return new Arrival(lastNanos, source.sender(), lengthBytes, flow, source.dscp() << 2);
      }
    }
  }

  private double nextNanos(int costBytes) {
    if (timing.type() == Source.Kind.TOKEN_BUCKET) {
      long fromBurstBytes = Math.min(burstBytesLeft, costBytes);
      burstBytesLeft -= fromBurstBytes;
      dueNanos += gapNanos(costBytes - fromBurstBytes);
      return dueNanos;
    }
    Source.Spells spells = timing.spells();
    if (spells != null && dueNanos >= onUntilNanos) {
      dueNanos = Math.max(dueNanos, onUntilNanos + exponential((double) spells.offNanos()));
      onUntilNanos = dueNanos + exponential((double) spells.onNanos());
    }
    double gapNanos = gapNanos(costBytes);
    double atNanos = dueNanos + (2 * random.nextDouble() - 1) * timing.jitter() * gapNanos;
    dueNanos += timing.type() == Source.Kind.POISSON ? exponential(gapNanos) : gapNanos;
    return atNanos;
  }

  private double gapNanos(long costBytes) {
    return 8e9 * (double) costBytes / (double) timing.rateBps();
  }

  /** Spelt out with strict arithmetic, so that a seed gives the same run on every JVM. */
  private double exponential(double mean) {
    return -mean * StrictMath.log(1 - random.nextDouble());
  }
}
