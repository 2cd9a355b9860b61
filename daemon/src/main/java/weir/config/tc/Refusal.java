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

  /** The user's text in quotes, cut to a length that suits a message. */
  static String quote(String text) {
    return "\"" + (text.length() > 60 ? text.substring(0, 60) + "..." : text) + "\"";
  }
}
