package weir.schedule.tree;

import org.jspecify.annotations.Nullable;
import weir.policy.Tree;

/**
 * A virtual time that counts the bytes its group has sent, in ticks of 2^-16 byte.
 *
 * <p>It reads no clock, so a group whose rate varies needs no notice: its children scale together.
 * A tag moves by one multiplication, whose rounding costs a child at most 2^-16 of its rate.
 */
public final class ServiceTime extends VirtualTime {
  private static final int FRACTION_BITS = 16;

  /** A share counts as at least 2^-25 of its group's, which keeps tags within 2^62 ticks. */
  private static final int LEAST_SHARE_BITS = 25;

  /** A megabyte short of wrapping, and on the edge of a {@code DualRate} slot. */
  private static final long START_TICKS = Long.MAX_VALUE - (1L << 36) + 1;

  private final long frameTicks;
  private long sendingTicks;

  public ServiceTime(int frameBytes) {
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

  /** Counts the last frame only now, so that what arrived during it is not tagged late. */
  public void finishSending() {
    ticks += sendingTicks;
    sendingTicks = 0;
  }

  /** The times are by node, and a session has none. */
  public static void finishSending(@Nullable ServiceTime[] times) {
    for (ServiceTime time : times) {
      if (time != null) {
        time.finishSending();
      }
    }
  }
}
