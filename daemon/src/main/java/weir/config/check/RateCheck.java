package weir.config.check;

import static weir.policy.RateText.format;
import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import weir.config.Problems;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.Tree;
import weir.policy.Wording;

/** Warns of rates that will not be what they say: oversold minimums and caps out of reach. */
public final class RateCheck {
  private static final int NAMED_MEMBERS = 5;

  private final Outline outline;
  private final Problems problems;
  private final Tree down;
  private final Tree up;

  public RateCheck(Outline outline, Tree down, Tree up, Problems problems) {
    this.outline = outline;
    this.problems = problems;
    this.down = down;
    this.up = up;
  }

  public void run() {
    checkMinimums();
    for (int node = Tree.ROOT + 1; node < outline.namedSize(); node++) {
      checkCap(node, node, "max");
    }
    for (HostPlaces places : outline.hostPlaces()) {
      checkCap(places.overflowNode(), places.sessionNode(), "per-host max");
      checkHostMinimum(places);
    }
  }

  /** The floor that siblings with no minimum keep is too small to be worth a warning. */
  private void checkMinimums() {
    long[] downBps = new long[outline.firstSessionNode()];
    long[] upBps = new long[outline.firstSessionNode()];
    int firstAsker = Tree.ROOT;
    for (int node = outline.namedSize() - 1; node > Tree.ROOT; node--) {
      if (down.parent(node) >= outline.firstSessionNode()) {
        continue; // An override for one host.
      }
      downBps[down.parent(node)] += down.askedMinBps(node);
      upBps[up.parent(node)] += up.askedMinBps(node);
      if (down.parent(node) == Tree.ROOT && down.askedMinBps(node) + up.askedMinBps(node) > 0) {
        firstAsker = node;
      }
    }
    for (int node = Tree.ROOT; node < outline.firstSessionNode(); node++) {
      int group = node;
      Function<Tree, Long> askedBps = tree -> (tree.equals(down) ? downBps : upBps)[group];
      warn(
          "groups with oversold minimums",
          group == Tree.ROOT ? firstAsker : group,
          tree -> askedBps.apply(tree) > tree.guaranteedBps(group),
          tree -> oversold(tree, group, askedBps.apply(tree)));
    }
  }

  private String oversold(Tree tree, int group, long askedBps) {
    int[] members =
        IntStream.range(group + 1, outline.namedSize())
            .filter(node -> tree.parent(node) == group && tree.askedMinBps(node) > 0)
            .toArray();
    List<String> shares =
        IntStream.of(members)
            .limit(NAMED_MEMBERS)
            .mapToObj(node -> describe(node) + " " + format(tree.minBps(node)))
            .toList();
    int others = members.length - shares.size();
    return "the minimums in %s add up to %s, oversold for its %s, so each gets %s %%: %s%s"
        .formatted(
            describe(group),
            format(askedBps),
            format(tree.guaranteedBps(group)),
            BigDecimal.valueOf(100.0 * tree.guaranteedBps(group) / askedBps)
                .round(new MathContext(3, RoundingMode.DOWN))
                .stripTrailingZeros()
                .toPlainString(),
            String.join(", ", shares),
            others > 0 ? " and " + Wording.number(others) + " more" : "");
  }

  private void checkCap(int node, int named, String key) {
    int parent = down.parent(node);
    warn(
        "caps above their parents'",
        named,
        tree -> tree.isCapped(node) && tree.capBps(node) > tree.ceilingBps(parent),
        tree -> {
          int binding = parent;
          while (tree.capBps(binding) > tree.ceilingBps(parent)) {
            binding = tree.parent(binding);
          }
          return "%s has a %s of %s, above the %s of %s, and will never reach it"
              .formatted(
                  describe(named),
                  key,
                  format(tree.capBps(node)),
                  format(tree.capBps(binding)),
                  describe(binding));
        });
  }

  private void checkHostMinimum(HostPlaces places) {
    int session = places.sessionNode();
    int host = places.overflowNode();
    warn(
        "oversold per-host minimums",
        session,
        tree -> tree.askedMinBps(host) * places.count() > tree.guaranteedBps(session),
        tree ->
            "%s is guaranteed %s, which covers its per-host min of %s for %s of up to %s"
                .formatted(
                    describe(session),
                    format(tree.guaranteedBps(session)),
                    format(tree.askedMinBps(host)),
                    Wording.number(tree.guaranteedBps(session) / tree.askedMinBps(host)),
                    Wording.count(places.count(), "host")));
  }

  /** One warning for both directions, which names them only where they differ. */
  private void warn(String kind, int node, Predicate<Tree> holds, Function<Tree, String> message) {
    if (!holds.test(down) && !holds.test(up)) {
      return;
    }
    problems.warn(
        kind,
        origin(node),
        () -> {
          if (holds.test(down) != holds.test(up)) {
            return holds.test(up) ? "up, " + message.apply(up) : "down, " + message.apply(down);
          }
          String downText = message.apply(down);
          String upText = message.apply(up);
          return downText.equals(upText) ? upText : "down, " + downText + "; up, " + upText;
        });
  }

  private String describe(int node) {
    return node == Tree.ROOT ? "the link" : quote(outline.name(node));
  }

  private Origin origin(int node) {
    return node < outline.firstSessionNode()
        ? outline.group(node).origin()
        : outline.session(node).origin();
  }
}
