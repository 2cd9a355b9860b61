package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.Duration;
import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** A session's queue, policer and delay promise: tc's leaf qdisc. Under per-host, each host's. */
public record Treatment(
    Queue queue, @Nullable Police police, @Nullable DelayBound delayBound, @Nullable Mk mk) {
  public static final Treatment DEFAULT = new Treatment(Queue.DEFAULT, null, null, null);

  /** The kind of queue in force: the one asked for, or else the one that the promise needs. */
  public QueueKind queueKind(Discipline discipline) {
    if (queue.kind() != null) {
      return queue.kind();
    }
    boolean needsOrder =
        discipline == Discipline.FIFO
            || (discipline == Discipline.QOS_FQ && delayBound != null)
            || (discipline == Discipline.MK_WFQ && mk != null);
    return needsOrder ? QueueKind.FIFO : QueueKind.FQ_CODEL;
  }

  /** Whether frames leave in the order that they came, so that the next one is known. */
  @API(status = INTERNAL)
  public boolean keepsOrder(Discipline discipline) {
    return (discipline == Discipline.MK_WFQ && mk != null)
        || (queueKind(discipline) == QueueKind.FIFO && queue.tiers() == Tiers.NONE);
  }

  /** The order in which a session's own frames leave. */
  public enum QueueKind {
    FQ_CODEL,
    FIFO
  }

  /** Priority by DSCP within a session's own rate, with the code points of CAKE. */
  @API(status = INTERNAL)
  public enum Tiers {
    NONE,
    DIFFSERV3,
    DIFFSERV4
  }

  /**
   * A queue and its limit, in time at the session's highest rate or in bytes. Zero is unset.
   *
   * @param rtt the round trip that CoDel is set for
   */
  public record Queue(
      @Nullable QueueKind kind, Duration limitTime, long limitBytes, Tiers tiers, Duration rtt) {
    public static final Queue DEFAULT = new Queue(null, Duration.ZERO, 0);

    public Queue(@Nullable QueueKind kind, Duration limitTime, long limitBytes) {
      this(kind, limitTime, limitBytes, Tiers.NONE, Duration.ZERO);
    }

    public Queue withTiers(Tiers newTiers) {
      return new Queue(kind, limitTime, limitBytes, newTiers, rtt);
    }

    public Queue withRtt(Duration newRtt) {
      return new Queue(kind, limitTime, limitBytes, tiers, newRtt);
    }
  }

  /** Drops on arrival what exceeds the rate. A burst of zero is derived from the rate. */
  public record Police(Rates rate, long burstBytes) {}

  /** The delay that a session accepts under qos-fq. A burst of zero means two full frames. */
  public record DelayBound(Duration bound, long burstBytes) {}

  /**
   * Under mk-wfq, m of any k frames in a row must leave within the deadline.
   *
   * @param pattern bit j is set if frame j of every k is mandatory
   * @param mandatoryDscps if not empty, marks frames in place of the pattern
   * @param burstBytes how far mandatory frames may run ahead of their fair turn
   */
  public record Mk(
      int m,
      int k,
      long pattern,
      List<Integer> mandatoryDscps,
      Duration deadline,
      Duration optionalDeadline,
      long burstBytes) {
    public static final long DEFAULT_BURST_BYTES = 16_384;

    /** The pattern that spreads m mandatory frames most evenly over k. */
    public static long evenPattern(int m, int k) {
      long pattern = 0;
      for (int j = 0; j < k; j++) {
        pattern |= j * m % k < m ? 1L << j : 0;
      }
      return pattern;
    }
  }
}
