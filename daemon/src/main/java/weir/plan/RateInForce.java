package weir.plan;

import com.fasterxml.jackson.annotation.JsonValue;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import weir.policy.VolumeText;

/**
 * Why a member has the rates that it has, and until when. Times are ISO 8601, with the offset of
 * the configured time zone.
 *
 * @param why the reason in words, such as "past its quota of 500 GB a month"
 * @param until null if no change is in sight
 * @param quotas every step, passed or not
 */
public record RateInForce(
    @Nullable String plan,
    Reason reason,
    String why,
    @Nullable String until,
    List<QuotaUse> quotas) {
  /** For a member whose rates are as they were written. */
  public static final RateInForce WRITTEN =
      new RateInForce(null, Reason.WRITTEN, "as configured", null, List.of());

  private static final DateTimeFormatter SHOWN =
      DateTimeFormatter.ofPattern("EEE d MMM HH:mm", Locale.ENGLISH);

  /** Each beats those before it. */
  public enum Reason {
    WRITTEN,
    PLAN,
    SCHEDULE,
    QUOTA,
    OVERRIDE;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * How far one step of a quota has been used.
   *
   * @param direction the one that counts, or null for both
   */
  public record QuotaUse(
      long amountBytes, String per, @Nullable String direction, long usedBytes, String resets) {
    /** Such as "81 GB of 500 GB a month, which resets Thu 1 Jan 00:00". */
    public String line() {
      return "%s of %s%s a %s, which resets %s"
          .formatted(
              VolumeText.format(usedBytes),
              VolumeText.format(amountBytes),
              direction == null ? "" : " " + direction,
              per,
              shown(resets));
    }
  }

  /** Such as "past its quota of 500 GB a month, until Thu 1 Jan 00:00". */
  public String line() {
    return until == null ? why : why + ", until " + shown(until);
  }

  private static String shown(String time) {
    return SHOWN.format(OffsetDateTime.parse(time));
  }
}
