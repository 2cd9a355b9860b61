package weir.simulate;

import java.util.Random;
import weir.policy.Tree;
import weir.simulate.traffic.Arrival;
import weir.simulate.traffic.Source;

/** A greedy source at work: it refills its session's queue as that empties. */
final class GreedyFeed {
  /** Enough that no scheduler's inner fluid runs dry. */
  private static final int STANDING_FULL_FRAMES = 16;

  /** So that CoDel marks its standing queue rather than drops from it. */
  private static final int ECN_CAPABLE = 0b10;

  private final SimulationRun run;
  private final Source source;
  private final int flow;
  private final Random random;
  private final SenderCounts tally;
  private final long standingFrames;
  private final long retryNanos;
  private boolean isRetryDue;
  private boolean isStopped;

  /**
   * Makes a feed that sends nothing until it is asked to refill.
   *
   * @param roomFrames the most that fit in the session's queue and its part of the pool
   * @param fastestBps the session's ceiling, or its policer's rate if that is lower
   */
  GreedyFeed(
      SimulationRun run,
      Source source,
      int flow,
      Random random,
      SenderCounts tally,
      long roomFrames,
      long fastestBps) {
    this.run = run;
    this.source = source;
    this.flow = flow;
    this.random = random;
    this.tally = tally;
    int meanBytes = (source.smallestBytes() + source.largestBytes()) / 2;
    long wantedFrames = STANDING_FULL_FRAMES * Math.max(1L, Tree.USUAL_FRAME_BYTES / meanBytes);
    standingFrames = Math.max(2, Math.min(wantedFrames, roomFrames));
    retryNanos = Math.max(1, meanBytes * 8_000_000_000L / fastestBps / 2);
  }

  void stop() {
    isStopped = true;
  }

  void refill(long nowNanos) {
    while (!isStopped && !isRetryDue && tally.queuedFrames() < standingFrames) {
      long queuedFrames = tally.queuedFrames();
      int lengthBytes = source.nextLengthBytes(random);
      int trafficClass = source.dscp() << 2 | ECN_CAPABLE;
      run.offer(new Arrival(nowNanos, source.sender(), lengthBytes, flow, trafficClass));
      if (tally.queuedFrames() <= queuedFrames) {
        onDropped(nowNanos);
      }
    }
  }

  /** After a drop it waits, or it would offer frames without end at one instant. */
  void onDropped(long nowNanos) {
    long nanos = nowNanos + retryNanos;
    if (!isRetryDue && !isStopped) {
      isRetryDue = true;
      run.events()
          .at(
              nanos,
              () -> {
                isRetryDue = false;
                refill(nanos);
              });
    }
  }
}
