package weir.shape;

import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.queue.Run;

/**
 * Tells a worker which {@link Run}s to send. The same slots bring their fates back to the
 * scheduling thread, which has at most {@link Egress#MAX_PENDING_FRAMES} under way.
 */
final class VerdictRing {
  private static final DropReason[] REASONS = DropReason.values();
  private static final byte SENT = -1;
  private static final byte OFFERED = -2;

  private final RingPositions positions;
  private final long[] runs;
  private final byte[] fates;

  // The scheduling thread's.
  private long added;
  private long collected;

  // The worker's.
  private long taken;
  private long settled;

  /** The capacity is a power of two. */
  VerdictRing(int capacity) {
    positions = new RingPositions(capacity);
    runs = new long[capacity];
    fates = new byte[capacity];
  }

  void add(long run) {
    assert added - collected < runs.length : "more verdicts than the ledger has room for";
    runs[positions.slot(added++)] = run;
  }

  /** Lets the worker see what was added, and returns whether there is any such. */
  boolean publish() {
    if (added == positions.published()) {
      return false;
    }
    positions.publish(added);
    return true;
  }

  /** Whether the oldest verdict's fate is known. */
  boolean hasFate() {
    return collected != positions.released();
  }

  /** Null if it was sent. */
  @Nullable DropReason fate() {
    byte fate = fates[positions.slot(collected)];
    return fate == SENT ? null : REASONS[fate];
  }

  /** Forgets the oldest verdict, and returns its run. */
  long collect() {
    return runs[positions.slot(collected++)];
  }

  /** This and all that follow are for the worker. */
  boolean hasRun() {
    return taken != positions.published();
  }

  long run() {
    return runs[positions.slot(taken)];
  }

  /** Moves on from {@link #run}, which the egress has taken unless there is a refusal. */
  void onOffered(@Nullable DropReason refusal) {
    fates[positions.slot(taken++)] = refusal == null ? OFFERED : (byte) refusal.ordinal();
  }

  /** The oldest run that the egress holds has been sent, or lost for a reason. */
  void onReceipt(@Nullable DropReason loss) {
    skipRefused();
    fates[positions.slot(settled++)] = loss == null ? SENT : (byte) loss.ordinal();
  }

  /** Hands back the fates that are known. Returns whether the egress still holds runs. */
  boolean release() {
    skipRefused();
    positions.release(settled);
    return settled != taken;
  }

  private void skipRefused() {
    while (settled != taken && fates[positions.slot(settled)] != OFFERED) {
      settled++;
    }
  }
}
