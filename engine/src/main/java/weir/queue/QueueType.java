package weir.queue;

import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Treatment.QueueKind;
import weir.policy.Treatment.Tiers;

/** The classes of {@link SessionQueue}. */
enum QueueType {
  FQ_CODEL,
  FIFO,
  MK,
  TIERED;

  static QueueType of(Treatment treatment, Discipline discipline) {
    if (discipline == Discipline.MK_WFQ && treatment.mk() != null) {
      return MK;
    }
    return treatment.queue().tiers() == Tiers.NONE ? withinTier(treatment, discipline) : TIERED;
  }

  static QueueType withinTier(Treatment treatment, Discipline discipline) {
    return treatment.queueKind(discipline) == QueueKind.FIFO ? FIFO : FQ_CODEL;
  }
}
