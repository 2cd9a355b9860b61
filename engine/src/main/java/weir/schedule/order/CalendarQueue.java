package weir.schedule.order;

/**
 * Nodes in order of time, rounded down to slots of a power of two, and first in, first out within a
 * slot. Every operation takes constant time. Times may wrap.
 *
 * <p>The ring spans 64 slots. A node that is further ahead is filed early, so whoever takes a node
 * must check its exact time.
 */
public final class CalendarQueue {
  private static final int SLOTS = Long.SIZE;

  /** Far enough for a {@link Lookahead} to fill before the turn of the first in it. */
  private static final int FORESEEN_AHEAD = Lookahead.BATCH + 4;

  private static final int TURNS_PER_RESTART = 512;

  private final int[] heads = new int[SLOTS];
  private final int[] next;
  private final int[] previous;
  private final byte[] slots;
  private int widthBits;
  private long occupied;
  private long firstSlotStart;

  /** The last node told of, which runs ahead of the first. It may since have left the slot. */
  private int foreseen;

  private long foreseenSlotStart;
  private int turnsToRestart;

  /** The circular lists of any number of rings. A node is in at most one of them. */
  public static final class Links {
    private final int[] next;
    private final int[] previous;
    private final byte[] slots;

    public Links(int nodeCount) {
      next = new int[nodeCount];
      previous = new int[nodeCount];
      slots = new byte[nodeCount];
    }

    int nodeCount() {
      return slots.length;
    }
  }

  public CalendarQueue(int widthBits, Links links) {
    this.widthBits = widthBits;
    next = links.next;
    previous = links.previous;
    slots = links.slots;
  }

  /** The bits of the widest slot that is no wider than a span. */
  public static int widthBitsWithin(long span) {
    return Long.SIZE - 1 - Long.numberOfLeadingZeros(Math.max(1, span));
  }

  /** The ring must be empty. */
  public void setWidthBits(int bits) {
    widthBits = bits;
  }

  public long width() {
    return 1L << widthBits;
  }

  public boolean isEmpty() {
    return occupied == 0;
  }

  public int first() {
    return heads[slotOf(firstSlotStart)];
  }

  public long firstSlotStart() {
    return firstSlotStart;
  }

  public void add(int node, long time) {
    long start = time & -width();
    if (isEmpty() || start - firstSlotStart < 0) {
      firstSlotStart = start;
    }
    long slotsAhead = Math.min((start - firstSlotStart) >> widthBits, SLOTS - 1);
    int slot = (slotOf(firstSlotStart) + (int) slotsAhead) & (SLOTS - 1);
    slots[node] = (byte) slot;

    if ((occupied & (1L << slot)) == 0) {
      occupied |= 1L << slot;
      heads[slot] = node;
      link(node, node);
    } else {
      link(previous[heads[slot]], node);
      link(node, heads[slot]);
    }
  }

  /** The same as removing the node and adding it. */
  public void move(int node, long time) {
    int slot = slotOf(firstSlotStart);
    if (heads[slot] == node && (time & -width()) == firstSlotStart) {
      heads[slot] = next[node]; // The list is circular, so it is now the last.
    } else {
      remove(node);
      add(node, time);
    }
  }

  public void remove(int node) {
    int slot = slots[node];

    if (next[node] != node) {
      link(previous[node], next[node]);
      if (heads[slot] == node) {
        heads[slot] = next[node];
      }
    } else {
      occupied &= ~(1L << slot);
      long fromFirst = Long.rotateRight(occupied, slotOf(firstSlotStart));
      firstSlotStart += (long) Long.numberOfTrailingZeros(fromFirst) << widthBits;
    }
  }

  /**
   * For each turn of the first node, tells of one that is some way behind it. A step at each turn
   * overlaps with other work, where a walk down the list would wait for every link.
   */
  public void foresee(Lookahead lookahead, int lineNodes) {
    if (--turnsToRestart > 0 && foreseenSlotStart == firstSlotStart) {
      foreseen = next[foreseen];
      lookahead.add(foreseen);
    } else if (lookahead.isFor(lineNodes)) {
      int first = first();
      foreseen = first;
      foreseenSlotStart = firstSlotStart;
      for (int i = 0; i < FORESEEN_AHEAD && next[foreseen] != first; i++) {
        foreseen = next[foreseen];
        lookahead.add(foreseen);
      }
      turnsToRestart = next[foreseen] == first ? 0 : TURNS_PER_RESTART;
    }
  }

  private void link(int before, int after) {
    next[before] = after;
    previous[after] = before;
  }

  private int slotOf(long time) {
    return (int) (time >>> widthBits) & (SLOTS - 1);
  }
}
