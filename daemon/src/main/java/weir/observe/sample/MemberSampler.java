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
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.observe.Observed;
import weir.policy.Direction;
import weir.shape.Plan;

/**
 * Measures the members' rates, but only while somebody is looking: from one question to the next,
 * or over a short wait for the first. Otherwise it takes no time .
 */
public final class MemberSampler {
  private static final long FIRST_WAIT_NANOS = MILLISECONDS.toNanos(500);
  private static final long SHORTEST_NANOS = MILLISECONDS.toNanos(900);
  private static final long LONGEST_NANOS = SECONDS.toNanos(6);

  private final Observed daemon;
  private final Queue<LongBuffer> spare = new ArrayDeque<>();
  private @Nullable Intervals latest;

  private record Intervals(Interval down, Interval up) {
    long ageNanos() {
      return System.nanoTime() - down.after.link.atNanos();
    }

    Stream<Snapshot> snapshots() {
      return Stream.of(down.before, down.after, up.before, up.after);
    }

    boolean sharesNodesWith(Plan plan) {
      return snapshots().allMatch(snapshot -> snapshot.counts.plan().sharesNodesWith(plan));
    }
  }

  public MemberSampler(Observed daemon) {
    this.daemon = daemon;
  }

  /** Asks of the down and up intervals. The answer must not keep them: their memory is reused. */
  public synchronized <T> T ask(BiFunction<Interval, Interval, T> question) {
    forgetIfOld();
    latest = latest == null ? null : refreshed(latest);
    // A change that renumbers the nodes spoils the interval that it falls in.
    for (long waitNanos = FIRST_WAIT_NANOS;
        latest == null || !latest.sharesNodesWith(plan());
        waitNanos /= 2) {
      if (waitNanos == 0) {
        throw new IllegalStateException("a reload is under way; try again");
      }
      forget();
      latest = measure(waitNanos);
    }
    return question.apply(latest.down(), latest.up());
  }

  public synchronized void forgetIfOld() {
    if (latest != null && (latest.ageNanos() > LONGEST_NANOS || !latest.sharesNodesWith(plan()))) {
      forget();
    }
  }

  private void forget() {
    if (latest != null) {
      latest.snapshots().forEach(snapshot -> spare.add(snapshot.totals));
      latest = null;
    }
  }

  /** A change must show at once, so it moves the end of an interval that is too new to follow. */
  private Intervals refreshed(Intervals last) {
    if (last.ageNanos() >= SHORTEST_NANOS) {
      return new Intervals(advanced(DOWN, last.down()), advanced(UP, last.up()));
    }
    if (last.down().after.counts.plan().equals(plan())) {
      return last;
    }
    if (last.down().seconds() * 1e9 > LONGEST_NANOS) {
      forget();
      return measure(FIRST_WAIT_NANOS);
    }
    return new Intervals(extended(DOWN, last.down()), extended(UP, last.up()));
  }

  private Interval advanced(Direction direction, Interval last) {
    spare.add(last.before.totals);
    return new Interval(direction, last.after, take(direction));
  }

  private Interval extended(Direction direction, Interval last) {
    spare.add(last.after.totals);
    return new Interval(direction, last.before, take(direction));
  }

  private Intervals measure(long waitNanos) {
    Snapshot down = take(DOWN);
    Snapshot up = take(UP);
    LockSupport.parkNanos(waitNanos);
    return new Intervals(new Interval(DOWN, down, take(DOWN)), new Interval(UP, up, take(UP)));
  }

  private Snapshot take(Direction direction) {
    return new Snapshot(daemon, direction, this::room, System.nanoTime());
  }

  private Plan plan() {
    return daemon.shaper(DOWN).sessions().plan();
  }

  /** Off the heap, where this much would bring on a full collection and pause the packet loops. */
  private LongBuffer room(int numbers) {
    LongBuffer buffer = spare.poll();
    if (buffer != null && buffer.capacity() >= numbers) {
      return buffer;
    }
    int withRoomToGrow = numbers + numbers / 8;
    return ByteBuffer.allocateDirect(Long.BYTES * withRoomToGrow)
        .order(ByteOrder.nativeOrder())
        .asLongBuffer();
  }
}
