package weir.observe;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import weir.policy.Direction;

/**
 * A group, a session or a host, with what it is using now.
 *
 * @param name for a host, that of its per-host session
 * @param host a host's address, or {@link #OVERFLOW}
 * @param parent the group or per-host session above it; null below the link
 * @param addresses the first few prefixes and MAC addresses of a session or a host
 * @param rateCause null if its rates are its own, as written
 */
public record Member(
    Kind kind,
    String name,
    @Nullable String host,
    @Nullable String label,
    @Nullable String parent,
    List<String> addresses,
    int weight,
    Usage down,
    Usage up,
    @Nullable RateCause rateCause) {

  /** Stands for the hosts that found no place of their own. */
  public static final String OVERFLOW = "overflow";

  public Member(
      Kind kind,
      String name,
      @Nullable String host,
      @Nullable String label,
      @Nullable String parent,
      List<String> addresses,
      int weight,
      Usage down,
      Usage up) {
    this(kind, name, host, label, parent, addresses, weight, down, up, null);
  }

  public Usage usage(Direction direction) {
    return direction == Direction.DOWN ? down : up;
  }

  /** The first two hold other members, and the last two have queues. */
  public enum Kind {
    GROUP,
    PER_HOST,
    SESSION,
    HOST;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
