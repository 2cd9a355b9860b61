package weir.control.change;

import static weir.control.change.RefusedChangeException.Reason.INVALID;

import java.util.ArrayList;
import java.util.List;
import weir.config.Validation;
import weir.policy.BadInputException;
import weir.policy.Problem;
import weir.shape.Plan;

/** Judges the rates of a changed plan, as {@code weir check} would. */
final class RateVerdict {
  private RateVerdict() {}

  /** Returns the warnings that the change brings. Throws {@link RefusedChangeException}. */
  static List<Problem> ofEdit(Plan before, Plan after) {
    List<Problem> warnings = new ArrayList<>(ofWhole(after));
    if (!warnings.isEmpty()) {
      warnings.removeAll(ofWhole(before));
    }
    return warnings;
  }

  static List<Problem> ofWhole(Plan plan) {
    try {
      return Validation.checkRates(plan);
    } catch (BadInputException e) {
      throw new RefusedChangeException(INVALID, e);
    }
  }
}
