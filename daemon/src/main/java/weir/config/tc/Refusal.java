package weir.config.tc;

/** A word that tc would not accept, or that cannot be known. Whoever catches it adds the place. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  Refusal(String message) {
    super(message, null, false, false);
  }

  String reason() {
    return String.valueOf(getMessage());
  }
}
