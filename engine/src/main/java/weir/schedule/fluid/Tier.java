package weir.schedule.fluid;

import weir.policy.Tree;

/**
 * What the members of a hidden group of {@link EqualSiblings} have in common.
 *
 * <p>Their tags count time at their cap, so the tier's level is at most 1, and a new share retags
 * the tier alone.
 */
final class Tier {
  final Tree.Spec spec;

  /** The cap that the fluid knows: the spec's own, or its burst's. */
  final long memberCapBps;

  long memberShareBps;

  Tier(Tree.Spec spec, long memberCapBps) {
    this.spec = spec;
    this.memberCapBps = memberCapBps;
  }
}
