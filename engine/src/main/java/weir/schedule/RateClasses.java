package weir.schedule;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import weir.schedule.order.CalendarQueue;
import weir.schedule.order.Steps;
import weir.schedule.tree.ServiceTime;

/** One group under {@link DualRate}: a ring for each width of slot that its children have. */
final class RateClasses extends ServiceTime {
  /** A tag is less than one slot past its slot's start, and a frame adds less than two. */
  static final int DEADLINE_SLOTS = 3;

  /** As many as there are powers of two between the least share and the whole. */
  private static final int MOST = 27;

  private final CalendarQueue.Links links;

  /** One for each bit of {@link #widths}, the narrowest first, and then spare ones. */
  private CalendarQueue[] rings = new CalendarQueue[0];

  private long widths;
  private int children;

  /** The last choice. It stands until a first slot changes, or until the next one starts. */
  private @Nullable CalendarQueue chosen;

  private long chosenUntilTicks;

  RateClasses(int frameBytes, int children, CalendarQueue.Links links) {
    super(frameBytes);
    this.links = links;
    this.children = children;
    rings = ringsFor(children);
  }

  @Override
  protected void reserve(int count, Steps steps) {
    CalendarQueue[] more = ringsFor(count);
    steps.add(
        nowNanos -> {
          children = count;
          if (more.length > rings.length) {
            System.arraycopy(rings, 0, more, 0, rings.length);
            rings = more;
          }
        });
  }

  int children() {
    return children;
  }

  /** The ring for a width. Once it is empty, it may become another's. */
  CalendarQueue ring(long width) {
    if ((widths & width) == 0) {
      addClass(width);
    }
    return rings[Long.bitCount(widths & (width - 1))];
  }

  /** Of the classes whose first slot has started, the one with the earliest deadline. */
  CalendarQueue mostUrgent() {
    CalendarQueue ring = chosen;
    return ring != null && ticks - chosenUntilTicks < 0 ? ring : choose();
  }

  void onFirstSlotChanged() {
    chosen = null;
  }

  private CalendarQueue choose() {
    CalendarQueue best = null;
    long leastTicksLeft = Long.MAX_VALUE;
    long ticksToNextStart = 1L << 62;
    for (int i = 0, count = Long.bitCount(widths); i < count; i++) {
      CalendarQueue ring = rings[i];
      if (ring.isEmpty()) {
        continue;
      }
      long ticksToStart = ring.firstSlotStart() - ticks;
      if (ticksToStart > 0) {
        ticksToNextStart = Math.min(ticksToNextStart, ticksToStart);
      } else if (deadline(ring) - ticks < leastTicksLeft) {
        best = ring;
        leastTicksLeft = deadline(ring) - ticks;
      }
    }
    if (best == null) {
      ticks += ticksToNextStart; // Jump rather than idle.
      return choose();
    }
    chosen = best;
    chosenUntilTicks = ticks + ticksToNextStart;
    return best;
  }

  static long deadline(CalendarQueue ring) {
    return ring.firstSlotStart() + DEADLINE_SLOTS * ring.width();
  }

  /** With every ring in use, one is empty: there is one for each child, or for each width. */
  private void addClass(long width) {
    int from = Long.bitCount(widths);
    if (from == rings.length) {
      do {
        from--;
      } while (!rings[from].isEmpty());
      widths &= ~rings[from].width();
    }
    CalendarQueue ring = rings[from];
    int to = Long.bitCount(widths & (width - 1));
    System.arraycopy(rings, from + 1, rings, from, rings.length - 1 - from);
    System.arraycopy(rings, to, rings, to + 1, rings.length - 1 - to);
    rings[to] = ring;
    ring.setWidthBits(Long.numberOfTrailingZeros(width));
    widths |= width;
  }

  /** Longer than the present array, with only the new places filled; or else empty. */
  private CalendarQueue[] ringsFor(int count) {
    int had = rings.length;
    var more = new CalendarQueue[Math.min(count, MOST) > had ? Math.min(count, MOST) : 0];
    Arrays.setAll(more, i -> i < had ? null : new CalendarQueue(0, links));
    return more;
  }
}
