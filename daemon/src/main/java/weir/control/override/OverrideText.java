package weir.control.override;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.control.override.ShareOverride.Part;
import weir.policy.DurationText;
import weir.policy.RateText;

/** Words overrides for people: "library: max 5 Mbit/s down, until TIME (2 h 0 min left)". */
public final class OverrideText {
  private OverrideText() {}

  private record Batch(String target, @Nullable Instant until) {}

  /** One line for each target and time of expiry. */
  public static List<String> lines(List<ShareOverride> overrides, Instant now) {
    Map<Batch, List<ShareOverride>> batches =
        overrides.stream()
            .collect(
                groupingBy(
                    o -> new Batch(o.target(), o.until()),
                    LinkedHashMap::new,
                    Collectors.toList()));
    return batches.entrySet().stream()
        .map(
            e ->
                name(e.getKey().target())
                    + ": "
                    + values(e.getValue())
                    + end(e.getKey().until(), now))
        .toList();
  }

  /** One line for each target, for overrides that are over. */
  public static List<String> endedLines(List<ShareOverride> overrides) {
    return overrides.stream()
        .collect(groupingBy(ShareOverride::target, LinkedHashMap::new, Collectors.toList()))
        .entrySet()
        .stream()
        .map(target -> name(target.getKey()) + ": " + values(target.getValue()))
        .toList();
  }

  private static String name(String target) {
    return target.equals(ShareOverride.LINK) ? "the link" : target;
  }

  /** Such as "max 5 Mbit/s down, weight 2", for the overrides of one target. */
  @API(status = INTERNAL)
  public static String values(List<ShareOverride> overrides) {
    Map<Part, String> texts =
        overrides.stream().collect(toMap(ShareOverride::key, OverrideText::value, (a, b) -> b));
    List<String> parts = new ArrayList<>();
    addRates(parts, "max", texts.get(Part.MAX_DOWN_BPS), texts.get(Part.MAX_UP_BPS));
    addRates(parts, "min", texts.get(Part.MIN_DOWN_BPS), texts.get(Part.MIN_UP_BPS));
    if (texts.containsKey(Part.WEIGHT)) {
      parts.add("weight " + texts.get(Part.WEIGHT));
    }
    return String.join(", ", parts);
  }

  private static String value(ShareOverride override) {
    Long value = override.value();
    if (value == null) {
      return "none";
    }
    return override.key() == Part.WEIGHT ? value.toString() : RateText.format(value);
  }

  private static void addRates(
      List<String> parts, String name, @Nullable String down, @Nullable String up) {
    if (down != null && Objects.equals(down, up)) {
      parts.add(name + " " + down);
      return;
    }
    if (down != null) {
      parts.add(name + " " + down + " down");
    }
    if (up != null) {
      parts.add(name + " " + up + " up");
    }
  }

  private static String end(@Nullable Instant until, Instant now) {
    if (until == null) {
      return ", until unset";
    }
    return ", until %s (%s left)"
        .formatted(
            until.truncatedTo(ChronoUnit.SECONDS),
            DurationText.roughly(Duration.between(now, until)));
  }
}
