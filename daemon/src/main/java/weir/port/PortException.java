package weir.port;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import weir.policy.PlainText;

/** The ports cannot be used as configured. The message tells the operator why, and what to do. */
public final class PortException extends RuntimeException {
  private static final long serialVersionUID = 1;

  @API(status = INTERNAL)
  public PortException(String message, Throwable cause) {
    super(PlainText.of(message), cause);
  }
}
