package weir.schedule.fluid;

import weir.policy.Tree;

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

  final Tree.Spec spec;

  /** The cap that the fluid knows: the spec's own, or its burst's. */
  final long memberCapBps;

  long memberShareBps;
  private int visitsToSkip;

  Tier(Tree.Spec spec, long memberCapBps) {
    this.spec = spec;
    this.memberCapBps = memberCapBps;
  }

  boolean isDueAtThisVisit(int busyMembers) {
    if (--visitsToSkip >= 0) {
      return false;
    }
    visitsToSkip = Math.min(busyMembers / MEMBERS_PER_SKIPPED_VISIT, MOST_SKIPPED_VISITS);
    return true;
  }
}
