package weir.schedule;

import weir.policy.Discipline;
import weir.policy.Tree;

/** The list of disciplines. */
public final class Schedulers {
  private Schedulers() {}

  /** Builds a scheduler with nothing queued, in time proportional to the size of the tree. */
  public static Scheduler create(Discipline discipline, Tree tree, Heads heads) {
    return switch (discipline) {
      case WF2Q_M -> new Wf2qM(tree);
      case WF2Q_PLUS -> new Wf2qPlus(tree, heads);
      case DUAL_RATE -> new DualRate(tree);
      case A_PEQ -> new APeq(tree);
      case QOS_FQ -> new QosFq(tree, heads);
      case MK_WFQ -> new MkWfq(tree, heads);
      case FIFO -> new Fifo(tree, heads);
    };
  }
}
