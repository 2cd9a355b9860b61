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

  private final int[] heads = new int[SLOTS];
  private final int[] links;
  private final byte[] slots;
  private int widthBits;
  private long occupied;
  private long firstSlotStart;

  // The last node told of, its slot, and how far it is behind the first node there.
  private int foreseen;
  private long foreseenSlotStart;
  private int foreseenPlaces;

  /** The circular lists of any number of rings. A node is in at most one of them. */
  public static final class Links {
    /** For each node the next and then the previous, so that both are in one cache line. */
    private final int[] links;

    private final byte[] slots;

    public Links(int nodeCount) {
      links = new int[2 * nodeCount];
      slots = new byte[nodeCount];
    }

    int nodeCount() {
      return slots.length;
    }
  }

  public CalendarQueue(int widthBits, Links links) {
    this.widthBits = widthBits;
    this.links = links.links;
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

  /** Returns whether the first slot is now another. */
  public boolean add(int node, long time) {
    long start = time & -width();
    boolean isFirst = isEmpty() || start - firstSlotStart < 0;
    if (isFirst) {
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
      link(previous(heads[slot]), node);
      link(node, heads[slot]);
    }
    return isFirst;
  }

  /** Removes the node and adds it. Returns whether the first slot may now be another. */
  public boolean move(int node, long time) {
    int slot = slotOf(firstSlotStart);
    if (heads[slot] == node && (time & -width()) == firstSlotStart) {
      heads[slot] = next(node); // The list is circular, so it is now the last.
      return false;
    }
    boolean hasEmptiedSlot = remove(node);
    return add(node, time) || hasEmptiedSlot;
  }

  /** Returns whether that has emptied a slot. */
  public boolean remove(int node) {
    foreseenPlaces = node == foreseen ? 0 : foreseenPlaces;
    int after = next(node);
    int slot = heads[slotOf(firstSlotStart)] == node ? slotOf(firstSlotStart) : slots[node];
    if (after != node) {
      link(previous(node), after);
      if (heads[slot] == node) {
        heads[slot] = after;
      }
      return false;
    }
    occupied &= ~(1L << slot);
    long fromFirst = Long.rotateRight(occupied, slotOf(firstSlotStart));
    firstSlotStart += (long) Long.numberOfTrailingZeros(fromFirst) << widthBits;
    return true;
  }

  /**
   * For each turn of the first node, tells of one that is some way behind it. A step at each turn
   * overlaps with other work, where a walk down the list would wait for every link.
   */
  public void foresee(Lookahead lookahead, int lineNodes) {
    if (!lookahead.isFor(lineNodes)) {
      return;
    }
    int first = first();
    if (--foreseenPlaces <= 0 || foreseenSlotStart != firstSlotStart) {
      foreseen = first;
      foreseenSlotStart = firstSlotStart;
      foreseenPlaces = 0;
    }
    for (; foreseenPlaces < FORESEEN_AHEAD && next(foreseen) != first; foreseenPlaces++) {
      foreseen = next(foreseen);
      lookahead.add(foreseen);
    }
  }

  private void link(int before, int after) {
    links[2 * before] = after;
    links[2 * after + 1] = before;
  }

  private int next(int node) {
    return links[2 * node];
  }

  private int previous(int node) {
    return links[2 * node + 1];
  }

  private int slotOf(long time) {
    return (int) (time >>> widthBits) & (SLOTS - 1);
  }
}
