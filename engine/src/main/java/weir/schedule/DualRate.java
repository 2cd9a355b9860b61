package weir.schedule;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import weir.policy.Tree;
import weir.schedule.order.CalendarQueue;
import weir.schedule.order.WheelTimers;
import weir.schedule.tree.CapClock;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.ServiceTime;
import weir.schedule.tree.TreeMeasures;

/**
 * WF2Q+ at constant cost (after Wei, Yang, Ansari and Papavassiliou, "Cell-based Schedulers with
 * Dual-rate Grouping").
 *
 * <p>Children whose rates are within a factor of two form a class, which is a {@link
 * CalendarQueue}. A child's tag stays exact, and only its place is rounded to a slot. A full frame
 * moves it by one slot or by two: these are the paper's two rates, evenly mixed and with no
 * counters. A frame costs one look at each class of a group, and there are at most 27.
 */
final class DualRate extends HierarchicalScheduler<DualRate.DualRateNode> {
  /** A tag is less than one slot past its slot's start, and a frame adds less than two. */
  static final int DEADLINE_SLOTS = 3;

  private static final int BURST_FRAMES_PER_LEVEL = 5;

  private final ServiceTime[] times;

  /** For each group, its classes from the fastest to the slowest. */
  private final CalendarQueue[][] classes;

  private final int[] childCounts;

  static final class DualRateNode extends Child {
    private final long ticksPerByte;
    private final byte rateClass;

    DualRateNode(Tree tree, int id, @Nullable CapClock gate, long ticksPerByte, int rateClass) {
      super(tree, id, gate, ticksPerByte * tree.frameBytes());
      this.ticksPerByte = ticksPerByte;
      this.rateClass = (byte) rateClass;
    }

    @Override
    protected long fetch() {
      return super.fetch() + ticksPerByte;
    }
  }

  DualRate(Tree tree) {
    super(
        tree,
        new DualRateNode[tree.size()],
        new WheelTimers(tree),
        TreeMeasures.burstOfFramesPerLevel(tree, BURST_FRAMES_PER_LEVEL));
    times = new ServiceTime[tree.size()];
    classes = new CalendarQueue[tree.size()][];
    childCounts = TreeMeasures.countChildren(tree);
    long[] widthsInUse = new long[tree.size()];
    for (int id = Tree.ROOT + 1; id < tree.size(); id++) {
      widthsInUse[tree.parent(id)] |= slotTicks(tree, id);
    }
    var links = new CalendarQueue.Links(tree.size());
    for (int id = 0; id < tree.size(); id++) {
      long narrower =
          id == Tree.ROOT ? 0 : widthsInUse[tree.parent(id)] & (slotTicks(tree, id) - 1);
      long ticksPerByte = ServiceTime.ticksPerByte(tree, id);
      nodes[id] = new DualRateNode(tree, id, gateOf(id), ticksPerByte, Long.bitCount(narrower));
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
  protected void join(DualRateNode child, long nowNanos) {
    child.rejoin(times[child.parent].ticks);
    ringOf(child).add(child.id, child.startTag);
  }

  @Override
  protected void leave(DualRateNode child) {
    ringOf(child).remove(child.id);
  }

  @Override
  protected int choose(int group, long nowNanos) {
    ServiceTime time = times[group];
    time.finishSending();
    CalendarQueue ring = mostUrgent(classes[group], time.ticks);
    while (ring == null) {
      time.ticks += ticksToFirstSlot(classes[group], time.ticks);
      ring = mostUrgent(classes[group], time.ticks);
    }
    DualRateNode child = nodes[ring.first()];
    if (child.startTag - ring.firstSlotStart() >= ring.width()) {
      requeue(child); // It was filed early, after a frame far above the usual size.
      return NONE;
    }
    ring.foresee(lookahead, childCounts[group]);
    return child.id;
  }

  @Override
  protected void charge(DualRateNode child, int costBytes, long nowNanos) {
    child.startTag += costBytes * child.ticksPerByte;
    times[child.parent].startSending(costBytes, deadline(ringOf(child)));
    times[child.parent].note(child.startTag);
  }

  @Override
  protected void requeue(DualRateNode child) {
    CalendarQueue ring = ringOf(child);
    ring.remove(child.id);
    ring.add(child.id, child.startTag);
  }

  @Override
  protected void onEmptied(int group) {
    times[group].forgiveLeads();
  }

  @Override
  protected void prepareHandover(long nowNanos) {
    ServiceTime.finishSending(times);
  }

  @Override
  protected long clockOf(int id) {
    return times[nodes[id].parent].ticks;
  }

  private CalendarQueue ringOf(DualRateNode child) {
    return classes[child.parent][child.rateClass];
  }

  /** Of the classes whose first slot has started, the one with the earliest deadline. */
  private static @Nullable CalendarQueue mostUrgent(CalendarQueue[] rings, long clock) {
    CalendarQueue best = null;
    long leastTicksLeft = Long.MAX_VALUE;
    for (CalendarQueue ring : rings) {
      long ticksLeft = deadline(ring) - clock;
      if (!ring.isEmpty() && ring.firstSlotStart() - clock <= 0 && ticksLeft < leastTicksLeft) {
        best = ring;
        leastTicksLeft = ticksLeft;
      }
    }
    return best;
  }

  private static long ticksToFirstSlot(CalendarQueue[] rings, long clock) {
    long leastTicks = Long.MAX_VALUE;
    for (CalendarQueue ring : rings) {
      if (!ring.isEmpty()) {
        leastTicks = Math.min(leastTicks, ring.firstSlotStart() - clock);
      }
    }
    return leastTicks;
  }

  private static long deadline(CalendarQueue ring) {
    return ring.firstSlotStart() + DEADLINE_SLOTS * ring.width();
  }

  /** One ring for each bit of {@code widths}, the narrowest first. */
  private static CalendarQueue[] rings(long widths, CalendarQueue.Links links) {
    var rings = new CalendarQueue[Long.SIZE];
    int count = 0;
    for (long rest = widths; rest != 0; rest &= rest - 1) {
      rings[count++] = new CalendarQueue(Long.numberOfTrailingZeros(rest), links);
    }
    return Arrays.copyOf(rings, count);
  }
}
