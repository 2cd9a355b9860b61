package weir.policy;

/** An error or a warning about the operator's input: its place, then the cause and the fix. */
public record Problem(Origin origin, String message) {
  @Override
  public String toString() {
    return origin + ": " + message;
  }
}
