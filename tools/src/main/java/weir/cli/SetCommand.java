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
    header = "Overrides the rates of a group, a session, one host or the link.",
    description = "The override outlasts reloads and restarts, until it expires or is unset.",
    footer = {
      "%nExamples:",
      "  weir set 198.51.100.7 --max 2mbit --for 2h",
      "  weir set --link 38mbit --direction down --for 1m"
    })
final class SetCommand extends DaemonCommand {
  private static final List<String> NO_RATE = List.of("none", "unlimited");
  private static final String ZERO = "0+ ?[A-Za-z/]*";
  private static final Duration SHORTEST = Duration.ofMillis(1);

  @Parameters(
      arity = "0..1",
      paramLabel = "NAME|ADDRESS",
      description = "A group, a session, or a host's IP or MAC address.")
  private @Nullable String target;

  @Option(names = "--link", paramLabel = "RATE", description = "The link's rate, with no name.")
  private @Nullable String link;

  @Option(names = "--max", paramLabel = "RATE", description = "The cap, or none.")
  private @Nullable String max;

  @Option(names = "--min", paramLabel = "RATE", description = "The minimum, or none.")
  private @Nullable String min;

  @Option(names = "--weight", paramLabel = "N", description = "The weight, in both directions.")
  private @Nullable Long weight;

  @Option(
      names = "--direction",
      paramLabel = "down|up",
      description = "Set --max, --min or --link in one direction only.")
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
    if (link != null) {
      if (target != null || max != null || min != null || weight != null) {
        throw new BadInputException("--link goes with --direction and --for, and nothing else");
      }
      if (link.matches(ZERO) || rateBps("--link", link) == null) {
        throw new BadInputException(
            "the link needs a rate of 1kbit or more; weir unset --link restores the configured one");
      }
      addRate(overrides, ShareOverride.LINK, "--link", link, Part.MAX_DOWN_BPS, Part.MAX_UP_BPS);
      return overrides;
    }
    if (target == null) {
      throw new BadInputException("give a NAME|ADDRESS, or --link RATE");
    }
    String name = Values.name(target);
    addRate(overrides, name, "--max", max, Part.MAX_DOWN_BPS, Part.MAX_UP_BPS);
    addRate(overrides, name, "--min", min, Part.MIN_DOWN_BPS, Part.MIN_UP_BPS);
    if (weight != null) {
      if (direction != null) {
        throw new BadInputException(
            "a weight holds in both directions; set it without --direction");
      }
      overrides.add(new ShareOverride(name, Part.WEIGHT, weight, null));
    }
    if (overrides.isEmpty()) {
      throw new BadInputException("nothing to set; give --max, --min or --weight");
    }
    return overrides;
  }

  private void addRate(
      List<ShareOverride> overrides,
      String name,
      String option,
      @Nullable String text,
      Part down,
      Part up) {
    if (text == null) {
      return;
    }
    Long rateBps = rateBps(option, text);
    if (direction != Direction.UP) {
      overrides.add(new ShareOverride(name, down, rateBps, null));
    }
    if (direction != Direction.DOWN) {
      overrides.add(new ShareOverride(name, up, rateBps, null));
    }
  }

  private static @Nullable Long rateBps(String option, String text) {
    if (text.matches(ZERO)) {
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
