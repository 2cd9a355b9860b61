package weir.config;

import static weir.policy.Wording.count;
import static weir.policy.Wording.number;

import java.util.Optional;

/** A table that was cut off between two rows is valid. Only the policy before it can tell. */
public final class CustomerLoss {
  /** Replacing a session or two of a small policy is everyday editing. */
  private static final int FEWEST_WORTH_AN_ALARM = 3;

  private CustomerLoss() {}

  /** What to tell the operator if the new policy lacks more than half of the old one's sessions. */
  public static Optional<String> of(long lost, int total) {
    if (2 * lost <= total || lost < FEWEST_WORTH_AN_ALARM) {
      return Optional.empty();
    }
    return Optional.of(
        "MOST CUSTOMERS ARE GONE: this reload removes %s of %s, and their traffic may fall to \"default\"; is a table cut off or half written?"
            .formatted(number(lost), count(total, "session")));
  }
}
