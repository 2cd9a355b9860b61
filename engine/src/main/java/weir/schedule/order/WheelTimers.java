package weir.schedule.order;

import weir.schedule.Scheduler;

/**
 * Timers of constant cost, which are late by up to a sixteenth of a full frame's time at the node's
 * cap. The cap's burst makes that up.
 */
public final class WheelTimers implements Timers {
  private static final int SLOTS_PER_FRAME = 16;

  private final CalendarQueue[] ringsByWidthBits = new CalendarQueue[Long.SIZE];
  private final byte[] widthBits;
  private long occupiedRings;
  private long earliestNanos = NEVER;
  private int earliestRing;

  /** The links may be those of the rings that a node is in while it is not parked. */
  public WheelTimers(CalendarQueue.Links links) {
    for (int bits = 0; bits < Long.SIZE; bits++) {
      ringsByWidthBits[bits] = new CalendarQueue(bits, links);
    }
    widthBits = new byte[links.nodeCount()];
  }

  @Override
  public void setFrameNanos(int node, long frameNanos) {
    widthBits[node] = (byte) CalendarQueue.widthBitsWithin(frameNanos / SLOTS_PER_FRAME);
  }

  @Override
  public void park(int node, long untilNanos) {
    int bits = widthBits[node];
    CalendarQueue ring = ringsByWidthBits[bits];
    if (ring.add(node, untilNanos + ring.width() - 1)) {
      occupiedRings |= 1L << bits;
      consider(bits);
    }
  }

  @Override
  public void cancel(int node) {
    if (ringsByWidthBits[widthBits[node]].remove(node)) {
      onSlotEmptied(widthBits[node]);
    }
  }

  @Override
  public int takeDue(long nowNanos, Lookahead lookahead) {
    if (earliestNanos > nowNanos) {
      return Scheduler.NONE;
    }
    CalendarQueue ring = ringsByWidthBits[earliestRing];
    ring.foresee(lookahead, widthBits.length);
    int node = ring.first();
    if (ring.remove(node)) {
      onSlotEmptied(earliestRing);
    }
    return node;
  }

  @Override
  public long earliestNanos() {
    return earliestNanos;
  }

  private void onSlotEmptied(int bits) {
    if (ringsByWidthBits[bits].isEmpty()) {
      occupiedRings &= ~(1L << bits);
    }
    if (bits == earliestRing) {
      earliestNanos = NEVER;
      for (long rest = occupiedRings; rest != 0; rest &= rest - 1) {
        consider(Long.numberOfTrailingZeros(rest));
      }
    }
  }

  private void consider(int bits) {
    if (ringsByWidthBits[bits].firstSlotStart() < earliestNanos) {
      earliestNanos = ringsByWidthBits[bits].firstSlotStart();
      earliestRing = bits;
    }
  }
}
