package weir.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import weir.config.ConfigReader;
import weir.config.Values;
import weir.control.Explainer;
import weir.control.Explanation;
import weir.control.Explanation.Rule;
import weir.control.Explanation.Step;
import weir.control.Request;
import weir.control.override.OverrideText;
import weir.observe.Usage;
import weir.policy.Direction;
import weir.policy.DurationText;
import weir.policy.RateText;
import weir.policy.Session;
import weir.policy.Tree;
import weir.policy.Wording;
import weir.shape.Plan;

@Command(
    name = "explain",
    header = "Shows which session an address lands in, and what limits it now.",
    description = "With -c, the file alone answers if no daemon is running it.")
final class ExplainCommand extends DaemonCommand {

  @Parameters(paramLabel = "ADDRESS", description = "A customer's IP or MAC address, or a name.")
  private String target = "";

  @Override
  void execute() throws IOException {
    String name = Values.name(target);
    Path file = daemon.idleFile();
    Explanation answer =
        file == null
            ? daemon.client().ask(new Request.Explain(name))
            : new Explainer(
                    Plan.compile(ConfigReader.read(file).policy(), Tree.USUAL_FRAME_BYTES), file)
                .ofFile(name);
    print(answer, ExplainCommand::lines);
  }

  private static List<String> lines(Explanation answer) {
    var facts = new LabelledLines();
    facts.add("session", answer.session());
    if (answer.rule() != null) {
      facts.add("rule", answer.rule().text() + " (" + answer.rule().origin() + ")");
    } else if (answer.session().equals(Session.DEFAULT_NAME)
        && !answer.session().equals(answer.target())) {
      facts.add("rule", "none names " + answer.target());
    }
    facts.add("except", earlierRules(answer));
    facts.add("path", answer.path().stream().map(ExplainCommand::step).toList());
    facts.add("ceiling", ceiling(answer.path()));
    facts.add("this node", parts(answer.path()));
    facts.add("overrides", OverrideText.lines(answer.overrides(), Instant.now()));
    if (answer.rateCause() != null) {
      facts.add("in force", answer.rateCause().text());
      facts.add("quota", answer.rateCause().quotas());
    }
    facts.add("note", answer.notes());
    if (answer.now() != null) {
      facts.add("down", usage(answer.now().down()));
      facts.add("up", usage(answer.now().up()));
    } else if (answer.live()) {
      facts.add("now", "limited by nothing: this host has had no traffic lately");
    } else {
      facts.add("now", "unknown: no daemon is running " + answer.config());
    }
    return facts.lines();
  }

  private static List<String> earlierRules(Explanation answer) {
    List<String> lines = new ArrayList<>();
    for (Rule rule : answer.earlierRules()) {
      String outcome = rule.session() == null ? " is not shaped" : " goes to " + rule.session();
      lines.add(rule.text() + outcome + " (" + rule.origin() + ")");
    }
    if (answer.earlierRuleCount() > lines.size()) {
      lines.add("and " + Wording.count(answer.earlierRuleCount() - lines.size(), "more rule"));
    }
    return lines;
  }

  /** In a fleet, the caps of the path hold for all nodes together. */
  private static List<String> parts(List<Step> path) {
    return path.stream()
        .filter(step -> step.down().partBps() != null || step.up().partBps() != null)
        .map(
            step ->
                "%s: %s down and %s up".formatted(step.name(), part(step.down()), part(step.up())))
        .toList();
  }

  private static String part(Explanation.Promise promise) {
    return promise.partBps() == null
        ? "no cap"
        : rate(promise.partBps()) + " of " + rate(promise.maxBps());
  }

  /** Said only where a cap further up is lower than the first on the path. */
  private static List<String> ceiling(List<Step> path) {
    List<String> lines = new ArrayList<>();
    for (Direction direction : Direction.values()) {
      List<Step> capped =
          path.stream().filter(step -> capBps(step, direction) < Long.MAX_VALUE).toList();
      Step lowest =
          Collections.min(capped, Comparator.comparingLong(step -> capBps(step, direction)));
      if (!lowest.equals(capped.get(0))) {
        lines.add(
            "%s, at most the %s of %s"
                .formatted(
                    direction.key(),
                    rate(capBps(lowest, direction)),
                    lowest.kind().equals("link") ? "the link" : lowest.name()));
      }
    }
    return lines;
  }

  private static long capBps(Step step, Direction direction) {
    return Objects.requireNonNullElse(
        (direction == Direction.DOWN ? step.down() : step.up()).maxBps(), Long.MAX_VALUE);
  }

  private static String step(Step step) {
    String max = rates(step.down().maxBps(), step.up().maxBps());
    if (step.kind().equals("link")) {
      return "link: " + max;
    }
    boolean hasMin = step.down().minBps() + step.up().minBps() > 0;
    return "%s %s: max %s%s, weight %d"
        .formatted(
            step.kind().replace("per_host", "session"),
            step.name(),
            max,
            hasMin ? ", min " + rates(step.down().minBps(), step.up().minBps()) : "",
            step.weight());
  }

  private static String rates(@Nullable Long downBps, @Nullable Long upBps) {
    return Objects.equals(downBps, upBps)
        ? rate(downBps)
        : rate(downBps) + " down and " + rate(upBps) + " up";
  }

  private static String rate(@Nullable Long rateBps) {
    return rateBps == null || rateBps == 0 ? "none" : RateText.format(rateBps);
  }

  private static String usage(Usage usage) {
    String limit =
        switch (usage.limitedBy()) {
          case NOTHING -> "nothing";
          case BACKLOG -> "a backlog under no cap (bursts, or a host short of CPU)";
          case CAP -> "its own cap";
          case POLICER -> "its policer";
          case GROUP -> "group " + usage.limitingGroup();
          case LINK -> "the link";
          case OVER_CAP ->
              "nothing, though caps would hold back " + RateText.format(usage.overCapBps());
        };
    if (usage.rateBps() == 0 && usage.limitedBy() == Usage.Limit.NOTHING) {
      return "idle, limited by nothing";
    }
    return "%s, limited by %s; delay %s, %s drops/s"
        .formatted(
            RateText.format(usage.rateBps()),
            limit,
            DurationText.formatSeconds(usage.delaySeconds()),
            Wording.number(Math.round(usage.dropsPerSecond())));
  }
}
