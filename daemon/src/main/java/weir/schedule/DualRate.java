package weir.schedule;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import weir.policy.Tree;

/**
 * WF2Q+ at constant cost (after Wei, Yang, Ansari and Papavassiliou, "Cell-based Schedulers with
 * Dual-rate Grouping").
 *
 * <p>Children whose rates are within a factor of two form a class, which is a {@link SlotRing}. A
 * child's tag stays exact, and only its place is rounded to a slot. A full frame moves it by one
 * slot or by two: these are the paper's two rates, evenly mixed and with no counters. A frame costs
 * one look at each class of a group, and there are at most 27.
 */
final class DualRate extends TreeWalk<DualRate.Slotted> {
  /** A tag is less than one slot past its slot's start, and a frame adds less than two. */
  static final int DEADLINE_SLOTS = 3;

  private static final int BURST_FRAMES_PER_LEVEL = 5;

  private final ServiceTime[] times;

  /** For each group, its classes from the fastest to the slowest. */
  private final SlotRing[][] classes;

  private final int[] childCounts;

  static final class Slotted extends Child {
    private final long ticksPerByte;
    private final byte rateClass;

    Slotted(Tree tree, int id, @Nullable Gate gate, long ticksPerByte, int rateClass) {
      super(tree, id, gate, ticksPerByte * tree.frameBytes());
      this.ticksPerByte = ticksPerByte;
      this.rateClass = (byte) rateClass;
    }

    @Override
    long fetch() {
      return super.fetch() + ticksPerByte;
    }
  }

  DualRate(Tree tree) {
    super(
        tree,
        new Slotted[tree.size()],
        new RingTimers(tree),
        Trees.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    times = new ServiceTime[tree.size()];
    classes = new SlotRing[tree.size()][];
    childCounts = Trees.countChildren(tree);
    long[] widthsInUse = new long[tree.size()];
    for (int id = Tree.ROOT + 1; id < tree.size(); id++) {
      widthsInUse[tree.parent(id)] |= slotTicks(tree, id);
    }
    var links = new SlotRing.Links(tree.size());
    for (int id = 0; id < tree.size(); id++) {
      long narrower =
          id == Tree.ROOT ? 0 : widthsInUse[tree.parent(id)] & (slotTicks(tree, id) - 1);
      long ticksPerByte = ServiceTime.ticksPerByte(tree, id);
      nodes[id] = new Slotted(tree, id, gateOf(id), ticksPerByte, Long.bitCount(narrower));
      if (!tree.isSession(id)) {
        times[id] = new ServiceTime(frameBytes);
        classes[id] = rings(widthsInUse[id], links);
      }
    }
  }

  /** The width of a slot in the node's class: the largest power of two within a full frame. */
  static long slotTicks(Tree tree, int id) {
    return Long.highestOneBit(ServiceTime.ticksPerByte(tree, id) * tree.frameBytes());
  }

  @Override
  void join(Slotted child, long nowNanos) {
    child.rejoin(times[child.parent].ticks);
    ringOf(child).add(child.id, child.startTag);
  }

  @Override
  void leave(Slotted child) {
    ringOf(child).remove(child.id);
  }

  @Override
  int choose(int group, long nowNanos) {
    ServiceTime time = times[group];
    time.finishSending();
    SlotRing ring = mostUrgent(classes[group], time.ticks);
    while (ring == null) {
      time.ticks += ticksToFirstSlot(classes[group], time.ticks);
      ring = mostUrgent(classes[group], time.ticks);
    }
    Slotted child = nodes[ring.first()];
    if (child.startTag - ring.firstSlotStart() >= ring.width()) {
      requeue(child); // It was filed early, after a frame far above the usual size.
      return NONE;
    }
    ring.foresee(lookahead, childCounts[group]);
    return child.id;
  }

  @Override
  void charge(Slotted child, int costBytes, long nowNanos) {
    child.startTag += costBytes * child.ticksPerByte;
    times[child.parent].startSending(costBytes, deadline(ringOf(child)));
    times[child.parent].note(child.startTag);
  }

  @Override
  void requeue(Slotted child) {
    SlotRing ring = ringOf(child);
    ring.remove(child.id);
    ring.add(child.id, child.startTag);
  }

  @Override
  void onEmptied(int group) {
    times[group].forgiveLeads();
  }

  @Override
  void prepareHandover(long nowNanos) {
    ServiceTime.finishSending(times);
  }

  @Override
  long clockOf(int id) {
    return times[nodes[id].parent].ticks;
  }

  private SlotRing ringOf(Slotted child) {
    return classes[child.parent][child.rateClass];
  }

  /** Of the classes whose first slot has started, the one with the earliest deadline. */
  private static @Nullable SlotRing mostUrgent(SlotRing[] rings, long clock) {
    SlotRing best = null;
    long leastTicksLeft = Long.MAX_VALUE;
    for (SlotRing ring : rings) {
      long ticksLeft = deadline(ring) - clock;
      if (!ring.isEmpty() && ring.firstSlotStart() - clock <= 0 && ticksLeft < leastTicksLeft) {
        best = ring;
        leastTicksLeft = ticksLeft;
      }
    }
    return best;
  }

  private static long ticksToFirstSlot(SlotRing[] rings, long clock) {
    long leastTicks = Long.MAX_VALUE;
    for (SlotRing ring : rings) {
      if (!ring.isEmpty()) {
        leastTicks = Math.min(leastTicks, ring.firstSlotStart() - clock);
      }
    }
    return leastTicks;
  }

  private static long deadline(SlotRing ring) {
    return ring.firstSlotStart() + DEADLINE_SLOTS * ring.width();
  }

  /** One ring for each bit of {@code widths}, the narrowest first. */
  private static SlotRing[] rings(long widths, SlotRing.Links links) {
    var rings = new SlotRing[Long.SIZE];
    int count = 0;
    for (long rest = widths; rest != 0; rest &= rest - 1) {
      rings[count++] = new SlotRing(Long.numberOfTrailingZeros(rest), links);
    }
    return Arrays.copyOf(rings, count);
  }
}
