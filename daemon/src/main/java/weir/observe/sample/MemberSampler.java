package weir.observe.sample;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.observe.Observed;
import weir.observe.api.MemberTable;
import weir.policy.Direction;

/**
 * Measures the members' rates, but only while somebody is looking: from one question to the next,
 * or over a short wait for the first. Otherwise it takes no time.
 */
public final class MemberSampler {
  private static final long FIRST_WAIT_NANOS = MILLISECONDS.toNanos(500);
  private static final long SHORTEST_NANOS = MILLISECONDS.toNanos(900);
  private static final long LONGEST_NANOS = SECONDS.toNanos(6);

  /** Both ends of an interval, in both directions. */
  private static final int LIVE_SNAPSHOTS = 4;

  private final Observed daemon;
  private final Queue<LongBuffer> buffers = new ArrayDeque<>();
  private @Nullable MemberTable roster;

  public MemberSampler(Observed daemon) {
    this.daemon = daemon;
  }

  /** The answer must not keep the roster, whose memory is used again. */
  public synchronized <T> T ask(Function<MemberTable, T> question) {
    forgetIfOld();
    if (roster != null && ageNanos(roster) >= SHORTEST_NANOS) {
      roster = join(next(roster, DOWN), next(roster, UP));
    }
    // A reload renumbers the nodes, and spoils the interval that it falls in.
    for (long waitNanos = FIRST_WAIT_NANOS; roster == null; waitNanos /= 2) {
      if (waitNanos == 0) {
        throw new IllegalStateException("a reload is under way; try again");
      }
      roster = measure(waitNanos);
    }
    return question.apply(roster);
  }

  public synchronized void forgetIfOld() {
    if (roster != null
        && (ageNanos(roster) > LONGEST_NANOS
            || roster.interval(DOWN).after.counts != daemon.shaper(DOWN).sessions())) {
      roster = null;
    }
  }

  private @Nullable MemberTable measure(long waitNanos) {
    Snapshot down = take(DOWN);
    Snapshot up = take(UP);
    LockSupport.parkNanos(waitNanos);
    return join(new Interval(DOWN, down, take(DOWN)), new Interval(UP, up, take(UP)));
  }

  private Interval next(MemberTable last, Direction direction) {
    return new Interval(direction, last.interval(direction).after, take(direction));
  }

  private Snapshot take(Direction direction) {
    return new Snapshot(daemon, direction, this::oldestBuffer, System.nanoTime());
  }

  /** Off the heap, where this much would bring on a full collection and pause the packet loops. */
  private LongBuffer oldestBuffer(int numbers) {
    LongBuffer buffer = buffers.size() == LIVE_SNAPSHOTS ? buffers.remove() : null;
    if (buffer == null || buffer.capacity() < numbers) {
      int withRoomToGrow = numbers + numbers / 8;
      buffer =
          ByteBuffer.allocateDirect(Long.BYTES * withRoomToGrow)
              .order(ByteOrder.nativeOrder())
              .asLongBuffer();
    }
    buffers.add(buffer);
    return buffer;
  }

  private static @Nullable MemberTable join(Interval down, Interval up) {
    boolean isOnePlan =
        down.before.counts == down.after.counts
            && up.before.counts == up.after.counts
            && down.after.counts.plan() == up.after.counts.plan();
    return isOnePlan ? new MemberTable(down, up) : null;
  }

  private static long ageNanos(MemberTable roster) {
    return System.nanoTime() - roster.interval(DOWN).after.link.atNanos();
  }
}
