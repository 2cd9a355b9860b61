package weir.config.check;

import static weir.policy.Wording.quote;

import weir.config.Problems;
import weir.policy.Discipline;
import weir.policy.Session;
import weir.policy.Treatment;
import weir.policy.Treatment.QueueKind;
import weir.policy.Treatment.Tiers;

/** Finds keys of a queue that are at odds with what the scheduler promises the session. */
final class QueueCheck {
  private final Discipline discipline;
  private final Problems problems;

  QueueCheck(Discipline discipline, Problems problems) {
    this.discipline = discipline;
    this.problems = problems;
  }

  void check(Session session) {
    Treatment treatment = session.treatment();
    boolean isMk = discipline == Discipline.MK_WFQ && treatment.mk() != null;
    if (treatment.queue().tiers() != Tiers.NONE) {
      if (isMk) {
        warn(session, "queue.tiers of %s has no effect, since mk keeps frames in order");
      } else if (discipline == Discipline.QOS_FQ && treatment.delayBound() != null) {
        warn(
            session,
            "queue.tiers of %s lets frames overtake, so a lower tier may miss the delay-bound");
      }
    }
    if (!treatment.queue().rtt().isZero()
        && (isMk || treatment.queueKind(discipline) == QueueKind.FIFO)) {
      warn(session, "queue.rtt of %s has no effect, since this scheduler gives it a fifo");
    }
  }

  private void warn(Session session, String format) {
    problems.warn(
        "queues at odds with the scheduler",
        session.origin(),
        () -> format.formatted(quote(session.name())));
  }
}
