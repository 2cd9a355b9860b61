package weir.schedule.tree;

import weir.policy.Tree;

/**
 * A virtual time that counts the bytes its group has sent, in ticks of 2^-16 byte.
 *
 * <p>It reads no clock, so a group whose rate varies needs no notice: its children scale together.
 * A tag moves by one multiplication, whose rounding costs a child at most 2^-16 of its rate.
 */
public abstract class ServiceTime extends Level {
  private static final int FRACTION_BITS = 16;

  /** A share counts as at least 2^-25 of its group's, which keeps tags within 2^62 ticks. */
  private static final int LEAST_SHARE_BITS = 25;

  /** A megabyte short of wrapping, and on the edge of a {@code DualRate} slot. */
  private static final long START_TICKS = Long.MAX_VALUE - (1L << 36) + 1;

  private final long frameTicks;
  private long sendingTicks;

  protected ServiceTime(int frameBytes) {
    super(START_TICKS);
    frameTicks = (long) frameBytes << FRACTION_BITS;
  }

  /** How far one byte moves a node's tag. It is rounded up, or the group would be overbooked. */
  public static long ticksPerByte(Tree tree, int node) {
    long groupBps = tree.guaranteedBps(Math.max(Tree.ROOT, tree.parent(node)));
    long shareBps = Math.max(tree.shareBps(node), groupBps >> LEAST_SHARE_BITS);
    return ((groupBps << FRACTION_BITS) + shareBps - 1) / shareBps;
  }

  /** A frame starts. One that is overdue shows that the group is overbooked, and holds the time. */
  public void startSending(int costBytes, long deadline) {
    boolean isOverdue = ticks - deadline > frameTicks;
    sendingTicks = isOverdue ? 0 : Math.min((long) costBytes << FRACTION_BITS, frameTicks);
  }

  /**
   * Were it not counted, a child could wait for it and then for a frame sent just before its turn.
   */
  @Override
  final void onPassed(int costBytes) {
    sendingTicks = Math.max(sendingTicks, Math.min((long) costBytes << FRACTION_BITS, frameTicks));
  }

  /** Counts the last frame only now, so that what arrived during it is not tagged late. */
  @Override
  public final void finishSending() {
    ticks += sendingTicks;
    sendingTicks = 0;
  }
}
