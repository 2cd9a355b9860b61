package weir.policy;

import java.util.Locale;

/** The way that a frame crosses the link. */
public enum Direction {
  /** From wan to lan. The customer is the destination. */
  DOWN,
  /** From lan to wan. The customer is the source. */
  UP;

  /** The name in configuration, JSON and metrics. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
