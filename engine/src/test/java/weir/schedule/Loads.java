package weir.schedule;

import java.util.Random;
import java.util.function.IntSupplier;

/** Traffic for a {@link Testbench}. */
final class Loads {
  private static final int LEAST_FRAME_BYTES = 200;

  private Loads() {}

  /** Full frames, frames of one other size, or a mix. */
  static IntSupplier sizes(Testbench link, Random random) {
    int fullBytes = link.tree().frameBytes();
    int fixedBytes = random.nextInt(LEAST_FRAME_BYTES, fullBytes);
    return switch (random.nextInt(3)) {
      case 0 -> () -> fullBytes;
      case 1 -> () -> fixedBytes;
      default -> () -> random.nextInt(64, fullBytes + 1);
    };
  }

  static void allGreedy(Testbench link, Random random) {
    for (int session : link.sessions()) {
      link.greedy(session, sizes(link, random));
    }
  }

  /** Makes this part of the sessions bursty, and the rest greedy. Returns which are greedy. */
  static boolean[] mixed(Testbench link, Random random, double burstyPart) {
    boolean[] isGreedy = new boolean[link.tree().size()];
    for (int session : link.sessions()) {
      isGreedy[session] = random.nextDouble() >= burstyPart;
      if (isGreedy[session]) {
        link.greedy(session, sizes(link, random));
      } else {
        bursty(link, session, random, (bytes, nowNanos) -> {});
      }
    }
    return isGreedy;
  }

  interface Witness {
    void onOffered(int bytes, long nowNanos);
  }

  /** Poisson bursts of 1 to 100 frames on average, at 0.2 to 1.5 times the guaranteed rate. */
  static void bursty(Testbench link, int session, Random random, Witness witness) {
    double rateBps = link.tree().guaranteedBps(session) * random.nextDouble(0.2, 1.5);
    double meanFrames = Math.pow(100, random.nextDouble());
    bursts(link, session, rateBps, meanFrames, sizes(link, random), random, witness);
  }

  static void bursts(
      Testbench link,
      int session,
      double rateBps,
      double meanFrames,
      IntSupplier sizes,
      Random random,
      Witness witness) {
    long burstBytes = 0;
    for (long left = (long) Math.ceil(random.nextExponential() * meanFrames); left > 0; left--) {
      int bytes = sizes.getAsInt();
      link.offer(session, bytes);
      witness.onOffered(bytes, link.nowNanos());
      burstBytes += bytes;
    }
    link.at(
        link.nowNanos() + 1 + (long) (random.nextExponential() * burstBytes * 8e9 / rateBps),
        () -> bursts(link, session, rateBps, meanFrames, sizes, random, witness));
  }

  /** Sends all that a token bucket allows, with pauses in which the bucket fills. */
  static void conforming(
      Testbench link, int session, long rateBps, long burstBytes, Random random) {
    new Conforming(link, session, rateBps, burstBytes, random).schedule();
  }

  private static final class Conforming {
    private final Testbench link;
    private final int session;
    private final double nanosPerByte;
    private final double burstNanos;
    private final Random random;
    private final IntSupplier sizes;
    private double emptyAtNanos = Double.NEGATIVE_INFINITY;

    Conforming(Testbench link, int session, long rateBps, long burstBytes, Random random) {
      this.link = link;
      this.session = session;
      this.random = random;
      nanosPerByte = 8e9 / rateBps;
      burstNanos = burstBytes * nanosPerByte;
      sizes = sizes(link, random);
    }

    void schedule() {
      int bytes = sizes.getAsInt();
      double pauseNanos = random.nextInt(12) == 0 ? random.nextDouble(3 * burstNanos) : 0;
      double earliestNanos =
          Math.max((double) link.nowNanos(), emptyAtNanos + bytes * nanosPerByte);
      long atNanos = (long) Math.ceil(earliestNanos + pauseNanos);
      emptyAtNanos = Math.max(emptyAtNanos, atNanos - burstNanos) + bytes * nanosPerByte;
      link.at(
          atNanos,
          () -> {
            link.offer(session, bytes);
            schedule();
          });
    }
  }
}
