package weir.schedule.fluid;

import weir.policy.Tree;
import weir.schedule.Scheduler;

/**
 * What the members of a hidden group of {@link EqualSiblings} have in common.
 *
 * <p>Their tags count time at their cap, so the tier's level is at most 1, and a new share retags
 * the tier alone.
 *
 * <p>Short frames leave several to a turn. The tier's deadline is set for the whole turn, which is
 * no longer than a full frame, so the levels above take it for one frame and work once for all.
 */
public final class Tier {
  /** A turn moves a tier's clock by one busy member's part, so a large one can skip visits. */
  private static final int MEMBERS_PER_SKIPPED_VISIT = 32;

  private static final int MOST_SKIPPED_VISITS = 15;

  /** A turn is at most a quarter of a round, so it adds little to any member's wait. */
  private static final int MEMBERS_PER_FRAME_OF_A_TURN = 4;

  final Tree.Spec spec;
  final EqualReadySet line;

  /** The cap that the fluid knows: the spec's own, or its burst's. */
  final long memberCapBps;

  long memberShareBps;
  private int visitsToSkip;

  Tier(Tree.Spec spec, long memberCapBps, EqualReadySet line) {
    this.spec = spec;
    this.memberCapBps = memberCapBps;
    this.line = line;
  }

  /** Counts a visit on the way to a frame, and says whether the fluid must be run for it. */
  public boolean isDueAtThisVisit() {
    if (--visitsToSkip >= 0) {
      return false;
    }
    visitsToSkip = Math.min(line.size() / MEMBERS_PER_SKIPPED_VISIT, MOST_SKIPPED_VISITS);
    return true;
  }

  /** Tells of the members that are likely to send in a turn that starts with this one. */
  public void foreseeTurn(FluidNode member, long turnBytes) {
    line.foresee(turnBytes < 2L * member.longestBytes ? 1 : (int) turnBytes / member.longestBytes);
  }

  /** Whether the next member may send now, and no frame of its is longer than this. */
  public boolean hasNextWithin(long bytes, long nowNanos) {
    FluidNode member = line.isEmpty() ? null : line.head();
    return member != null && member.longestBytes <= bytes && member.capOpensNanos() <= nowNanos;
  }

  /** The most that it sends in one turn, if none of its frames is longer than this. */
  int turnBytes(int longestBytes, int frameBytes) {
    int frames = Math.min(line.size() / MEMBERS_PER_FRAME_OF_A_TURN, Scheduler.MOST_FORESEEN - 1);
    return (int) Math.max(longestBytes, Math.min((long) longestBytes * frames, frameBytes));
  }
}
