package weir.cli;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import weir.config.Values;
import weir.control.Request;
import weir.control.override.OverrideText;
import weir.control.override.ShareOverride;
import weir.control.override.ShareOverride.Part;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.DurationText;
import weir.policy.RateText;

@Command(
    name = "set",
    header = "Overrides the rates of a group, a session or one host.",
    description = "The override outlasts reloads and restarts, until it expires or is unset.",
    footer = "%nExample: weir set 198.51.100.7 --max 2mbit --for 2h")
final class SetCommand extends DaemonCommand {
  private static final List<String> NO_RATE = List.of("none", "unlimited");
  private static final Duration SHORTEST = Duration.ofMillis(1);

  @Parameters(paramLabel = "NAME|ADDRESS", description = "A group, a session or an IP address.")
  private String target = "";

  @Option(names = "--max", paramLabel = "RATE", description = "The cap, or none.")
  private @Nullable String max;

  @Option(names = "--min", paramLabel = "RATE", description = "The minimum, or none.")
  private @Nullable String min;

  @Option(names = "--weight", paramLabel = "N", description = "The weight, in both directions.")
  private @Nullable Long weight;

  @Option(
      names = "--direction",
      paramLabel = "down|up",
      description = "Set --max and --min in one direction only.")
  private @Nullable Direction direction;

  @Option(names = "--for", paramLabel = "TIME", description = "How long it lasts, such as 2h.")
  private @Nullable String time;

  @Override
  void execute() throws IOException {
    var request = new Request.SetOverrides(overrides(), forMillis());
    Request.Edited edited = daemon.client().ask(request);
    print(edited, answer -> OverrideText.lines(answer.overrides(), Instant.now()));
    warn(edited.warnings());
  }

  private List<ShareOverride> overrides() {
    List<ShareOverride> overrides = new ArrayList<>();
    addRate(overrides, "--max", max, Part.MAX_DOWN_BPS, Part.MAX_UP_BPS);
    addRate(overrides, "--min", min, Part.MIN_DOWN_BPS, Part.MIN_UP_BPS);
    if (weight != null) {
      if (direction != null) {
        throw new BadInputException(
            "a weight holds in both directions; set it without --direction");
      }
      overrides.add(new ShareOverride(Values.name(target), Part.WEIGHT, weight, null));
    }
    if (overrides.isEmpty()) {
      throw new BadInputException("nothing to set; give --max, --min or --weight");
    }
    return overrides;
  }

  private void addRate(
      List<ShareOverride> overrides, String option, @Nullable String text, Part down, Part up) {
    if (text == null) {
      return;
    }
    Long rateBps = rateBps(option, text);
    if (direction != Direction.UP) {
      overrides.add(new ShareOverride(Values.name(target), down, rateBps, null));
    }
    if (direction != Direction.DOWN) {
      overrides.add(new ShareOverride(Values.name(target), up, rateBps, null));
    }
  }

  private static @Nullable Long rateBps(String option, String text) {
    if (text.matches("0+ ?[A-Za-z/]*")) {
      throw new BadInputException(
          option + " 0 could mean nothing or no limit; give at least 1kbit, or none");
    }
    return NO_RATE.contains(text.toLowerCase(Locale.ROOT)) ? null : RateText.parse(text);
  }

  private @Nullable Long forMillis() {
    if (time == null) {
      return null;
    }
    Duration span = DurationText.parse(time);
    if (span.compareTo(SHORTEST) < 0) {
      throw new BadInputException("--for " + time + " is over at once; give a time such as 2h");
    }
    return span.toMillis();
  }
}
