package weir.config.tc;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/** A word that tc would not accept, or that cannot be known. Whoever catches it adds the place. */
@API(status = INTERNAL)
public final class TcInputException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public TcInputException(String message) {
    super(message, null, false, false);
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
