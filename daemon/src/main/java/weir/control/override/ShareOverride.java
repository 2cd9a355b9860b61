package weir.control.override;

import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import com.fasterxml.jackson.databind.util.StdConverter;
import java.time.Instant;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Rates;
import weir.policy.Share;

/**
 * One value that stands in for the configured one.
 *
 * @param target the name of a group or session, or an address
 * @param value null for no minimum, or no cap
 * @param until null if it lasts until it is unset
 */
public record ShareOverride(
    String target,
    Part key,
    @Nullable Long value,
    @JsonSerialize(using = ToStringSerializer.class) @JsonDeserialize(converter = FromText.class)
        @Nullable Instant until) {

  /** The parts of a {@link Share}. */
  public enum Part {
    MAX_DOWN_BPS,
    MAX_UP_BPS,
    MIN_DOWN_BPS,
    MIN_UP_BPS,
    WEIGHT;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public ShareOverride {
    Objects.requireNonNull(target, "an override needs a target");
    Objects.requireNonNull(key, "an override needs a key");
    if (key == Part.WEIGHT && (value == null || value < 1 || value > Limits.MAX_WEIGHT)) {
      throw new BadInputException("a weight is a whole number from 1 to " + Limits.MAX_WEIGHT);
    }
    if (key != Part.WEIGHT
        && value != null
        && (value < Limits.MIN_RATE_BPS || value > Limits.MAX_RATE_BPS)) {
      throw new BadInputException("a rate is from 1 kbit/s to 400 Gbit/s");
    }
  }

  ShareOverride withTarget(String newTarget) {
    return new ShareOverride(newTarget, key, value, until);
  }

  public boolean hasExpired(Instant now) {
    return until != null && !now.isBefore(until);
  }

  boolean replaces(ShareOverride older) {
    return target.equals(older.target) && key == older.key;
  }

  Share applyTo(Share share) {
    Rates min = share.min();
    Rates max = share.max();
    long floor = value == null ? 0 : value;
    long cap = value == null ? Rates.UNLIMITED_BPS : value;
    return switch (key) {
      case MAX_DOWN_BPS -> new Share(min, new Rates(cap, max.upBps()), share.weight());
      case MAX_UP_BPS -> new Share(min, new Rates(max.downBps(), cap), share.weight());
      case MIN_DOWN_BPS -> new Share(new Rates(floor, min.upBps()), max, share.weight());
      case MIN_UP_BPS -> new Share(new Rates(min.downBps(), floor), max, share.weight());
      case WEIGHT -> new Share(min, max, (int) floor);
    };
  }

  static final class FromText extends StdConverter<String, Instant> {
    @Override
    public Instant convert(String text) {
      return Instant.parse(text);
    }
  }
}
