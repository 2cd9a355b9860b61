package weir.config;

import java.util.List;
import weir.config.check.RateCheck;
import weir.config.check.SelectorCheck;
import weir.config.check.StructureCheck;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Problem;
import weir.policy.Tree;
import weir.schedule.DisciplineCheck;

/** Decides whether a policy can be put in force, and what in it is probably a mistake. */
public final class Validation {
  private Validation() {}

  /** Returns the warnings. Throws {@link BadInputException} with every error found. */
  public static List<Problem> check(Policy policy) {
    var problems = new Problems();
    check(policy, problems);
    return problems.warnings();
  }

  static void check(Policy policy, Problems problems) {
    new StructureCheck(policy, problems).run();
    new SelectorCheck(policy, problems).run();
    // Only a sound policy has a tree of rates.
    problems.throwIfErrors();
    var outline = new Outline(policy);
    Tree down = outline.tree(Direction.DOWN, Tree.USUAL_FRAME_BYTES);
    Tree up = outline.tree(Direction.UP, Tree.USUAL_FRAME_BYTES);
    new RateCheck(outline, down, up, problems).run();
    DisciplineCheck.run(outline, down, up, problems);
    problems.throwIfErrors();
  }
}
