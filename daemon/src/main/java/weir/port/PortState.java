package weir.port;

import java.util.Locale;

/**
 * One port at one moment.
 *
 * @param side {@code lan} or {@code wan}
 * @param type {@code packet}, {@code tap}, {@code xdp-copy} or {@code xdp-zero-copy}
 */
public record PortState(String side, String name, String type, Status status, int mtuBytes) {
  /** Only a port that is up carries frames. */
  public enum Status {
    UP,
    DOWN,
    NO_CARRIER,
    MISSING;

    /** The name in JSON and metrics. */
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
