package weir.schedule;

import weir.policy.Tree;
import weir.schedule.order.CalendarQueue;
import weir.schedule.order.WheelTimers;
import weir.schedule.tree.Caps;
import weir.schedule.tree.ChildNode;
import weir.schedule.tree.HierarchicalScheduler;
import weir.schedule.tree.ServiceTime;

/**
 * WF2Q+ at constant cost (after Wei, Yang, Ansari and Papavassiliou, "Cell-based Schedulers with
 * Dual-rate Grouping").
 *
 * <p>Children whose rates are within a factor of two form a class, which is a {@link
 * CalendarQueue}. A child's tag stays exact, and only its place is rounded to a slot. A full frame
 * moves it by one slot or by two: these are the paper's two rates, evenly mixed and with no
 * counters. A frame costs one look at each class of a group, and there are at most 27.
 */
final class DualRate extends HierarchicalScheduler<DualRate.DualRateNode, RateClasses> {
  private static final int ALLOWANCE_FRAMES_PER_LEVEL = 5;

  private final CalendarQueue.Links links;

  static final class DualRateNode extends ChildNode {
    private long ticksPerByte;

    @SuppressWarnings("NullAway.Init") // It is tuned before it joins.
    private RateClasses level;

    /** The ring that it was last added to, which a new share changes only afterwards. */
    @SuppressWarnings("NullAway.Init")
    private CalendarQueue ring;

    @Override
    protected long fetch() {
      return super.fetch() + (ring == null ? 0 : 1);
    }
  }

  DualRate(Tree tree) {
    this(tree, new CalendarQueue.Links(capacity(tree)));
  }

  private DualRate(Tree tree, CalendarQueue.Links links) {
    super(
        tree,
        new DualRateNode[capacity(tree)],
        DualRateNode::new,
        new RateClasses[capacity(tree)],
        new WheelTimers(links),
        Caps.Allowance.framesPerLevel(ALLOWANCE_FRAMES_PER_LEVEL));
    this.links = links;
    addGroups();
  }

  /** The width of a slot in a node's class: the largest power of two within a full frame. */
  static long slotTicks(long frameTicks) {
    return Long.highestOneBit(frameTicks);
  }

  @Override
  protected RateClasses newLevel(int children) {
    return new RateClasses(frameBytes, children, links);
  }

  @Override
  protected void tune(DualRateNode child, RateClasses oldLevel, long nowNanos) {
    child.level = levels[child.parent];
    child.ticksPerByte = ServiceTime.ticksPerByte(tree, child.id);
    child.frameTicks = child.ticksPerByte * frameBytes;
  }

  @Override
  protected void join(DualRateNode child, long nowNanos) {
    child.rejoin(child.level.ticks);
    add(child);
  }

  @Override
  protected void leave(DualRateNode child) {
    if (child.ring.remove(child.id)) {
      child.level.onFirstSlotChanged();
    }
  }

  @Override
  protected int choose(RateClasses level, long nowNanos) {
    level.finishSending();
    CalendarQueue ring = level.mostUrgent();

    DualRateNode child = nodes[ring.first()];
    if (child.startTag - ring.firstSlotStart() >= ring.width()) {
      requeue(child); // It was filed early, after a frame far above the usual size.
      return NONE;
    }
    ring.foresee(lookahead, level.children());
    return child.id;
  }

  @Override
  protected void charge(DualRateNode child, int costBytes, long nowNanos) {
    RateClasses level = child.level;
    child.startTag += costBytes * child.ticksPerByte;
    level.startSending(costBytes, RateClasses.deadline(child.ring));
    level.note(child.startTag);
  }

  @Override
  protected void requeue(DualRateNode child) {
    CalendarQueue ring = child.ring;
    if (ring.width() != slotTicks(child.frameTicks)) {
      leave(child);
      add(child);
    } else if (ring.move(child.id, child.startTag)) {
      child.level.onFirstSlotChanged();
    }
  }

  private static void add(DualRateNode child) {
    CalendarQueue ring = child.level.ring(slotTicks(child.frameTicks));
    if (!ring.equals(child.ring)) { // Storing a reference costs a garbage collector's barrier.
      child.ring = ring;
    }
    if (ring.add(child.id, child.startTag)) {
      child.level.onFirstSlotChanged();
    }
  }
}
