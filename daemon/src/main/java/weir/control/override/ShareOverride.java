package weir.control.override;

import static org.apiguardian.api.API.Status.INTERNAL;

import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import com.fasterxml.jackson.databind.util.StdConverter;
import java.time.Instant;
import java.util.Locale;
import java.util.Objects;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Share;

/**
 * One value that stands in for the configured one.
 *
 * @param target the name of a group or session, an address, or {@link #LINK}
 * @param value null for no minimum, or no cap
 * @param until null if it lasts until it is unset
 */
public record ShareOverride(
    String target,
    Part key,
    @Nullable Long value,
    @JsonSerialize(using = ToStringSerializer.class) @JsonDeserialize(converter = FromText.class)
        @Nullable Instant until) {

  /** The target that stands for the link, whose cap is its rate. No member has this name. */
  @API(status = INTERNAL)
  public static final String LINK = "";

  /** The parts of a {@link Share}. */
  public enum Part {
    MAX_DOWN_BPS,
    MAX_UP_BPS,
    MIN_DOWN_BPS,
    MIN_UP_BPS,
    WEIGHT;

    private final String key = name().toLowerCase(Locale.ROOT);

    @JsonValue
    public String key() {
      return key;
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

  @API(status = INTERNAL)
  public ShareOverride withTarget(String newTarget) {
    return new ShareOverride(newTarget, key, value, until);
  }

  public boolean hasExpired(Instant now) {
    return until != null && !now.isBefore(until);
  }

  static final class FromText extends StdConverter<String, Instant> {
    @Override
    public Instant convert(String text) {
      return Instant.parse(text);
    }
  }
}
