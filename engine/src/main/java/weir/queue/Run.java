package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/**
 * What is to leave in one piece, packed in a {@code long}: a frame in the pool as it is, or some
 * consecutive segments of a super-frame there.
 */
@API(status = INTERNAL)
public final class Run {
  private static final int BITS = 12;

  /** A super-frame of more segments is not stored whole. */
  static final int MOST_SEGMENTS = (1 << BITS) - 1;

  private static final int FIRST = Integer.SIZE;
  private static final int SEGMENTS = FIRST + BITS;
  private static final long MARKED = 1L << (SEGMENTS + BITS);

  private Run() {}

  public static long ofFrame(int frame) {
    return frame;
  }

  static long of(int superFrame, int first, int segments, boolean isMarked) {
    return superFrame
        | (long) first << FIRST
        | (long) segments << SEGMENTS
        | (isMarked ? MARKED : 0);
  }

  public static int frame(long run) {
    return (int) run;
  }

  /** Whether it is cut from a super-frame. */
  public static boolean isCut(long run) {
    return run >>> FIRST != 0;
  }

  static int first(long run) {
    return (int) (run >>> FIRST) & MOST_SEGMENTS;
  }

  public static int segments(long run) {
    return Math.max(1, (int) (run >>> SEGMENTS) & MOST_SEGMENTS);
  }

  /** Whether it gets an ECN mark as it is cut. Such a run has one segment. */
  static boolean isMarked(long run) {
    return (run & MARKED) != 0;
  }

  /** Whether the later run, which is cut, can leave as part of the earlier. */
  public static boolean continues(long earlier, long later) {
    return isCut(earlier)
        && frame(earlier) == frame(later)
        && first(earlier) + segments(earlier) == first(later)
        && !isMarked(earlier | later);
  }

  public static long join(long earlier, long later) {
    return earlier + ((long) segments(later) << SEGMENTS);
  }

  /** The first segments of a longer run. */
  public static long head(long run, int segments) {
    return of(frame(run), first(run), segments, false);
  }

  /** What is left without them. */
  public static long tail(long run, int segments) {
    return of(frame(run), first(run) + segments, segments(run) - segments, false);
  }
}
