package weir.control.change;

import weir.policy.BadInputException;
import weir.policy.PlainText;

/** A batch was refused, and nothing has changed. */
public final class RefusedChangeException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Reason reason;

  /** What kind of mistake it was. */
  public enum Reason {
    /** {@code weir check} would refuse the result. */
    INVALID,
    UNKNOWN_NAME,

    /** The name or address is another's, or the member is still in use. */
    CONFLICT
  }

  public RefusedChangeException(Reason reason, String message) {
    super(PlainText.of(message), null, false, false);
    this.reason = reason;
  }

  public RefusedChangeException(Reason reason, BadInputException verdict) {
    super(verdict.getMessage(), null, false, false);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }

  /** The same refusal, for a command. */
  public BadInputException asBadInput() {
    return BadInputException.ofLines(String.valueOf(getMessage()).lines().toList());
  }
}
