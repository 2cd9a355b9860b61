package weir.schedule.fluid;

import weir.policy.Tree;
import weir.schedule.Scheduler;

/**
 * What the members of a hidden group of {@link EqualSiblings} have in common.
 *
 * <p>Their tags count time at their cap, so the tier's level is at most 1, and a new share retags
 * the tier alone.
 */
final class Tier {
  /** A frame moves a tier's clock by one busy member's part, so a large one can skip visits. */
  private static final int MEMBERS_PER_SKIPPED_VISIT = 32;

  private static final int MOST_SKIPPED_VISITS = 15;

  /** A turn is at most a quarter of a round, so it adds little to any member's wait. */
  private static final int MEMBERS_PER_FRAME_OF_A_TURN = 4;

  final Tree.Spec spec;

  /** The cap that the fluid knows: the spec's own, or its burst's. */
  final long memberCapBps;

  long memberShareBps;

  /** It sends nothing before this time. See {@link EqualReadySet}. */
  long pausedUntilNanos;

  private int visitsToSkip;

  Tier(Tree.Spec spec, long memberCapBps) {
    this.spec = spec;
    this.memberCapBps = memberCapBps;
  }

  /** Short frames leave several to a turn, which the levels above take for one longer frame. */
  static int turnBytes(int longestBytes, int busyMembers, int frameBytes) {
    int frames = Math.min(busyMembers / MEMBERS_PER_FRAME_OF_A_TURN, Scheduler.MOST_FORESEEN - 1);
    long bytes = (long) longestBytes * frames;
    return (int) Math.max(longestBytes, Math.min(bytes, frameBytes));
  }

  boolean isDueAtThisVisit(int busyMembers) {
    if (--visitsToSkip >= 0) {
      return false;
    }
    visitsToSkip = Math.min(busyMembers / MEMBERS_PER_SKIPPED_VISIT, MOST_SKIPPED_VISITS);
    return true;
  }
}
