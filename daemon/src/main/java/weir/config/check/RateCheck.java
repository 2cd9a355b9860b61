package weir.config.check;

import static java.util.stream.Collectors.joining;
import static weir.policy.RateText.format;
import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import weir.config.Problems;
import weir.policy.GroupSums;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.Tree;
import weir.policy.Wording;

/** Warns of rates that will not be what they say: oversold minimums and caps out of reach. */
public final class RateCheck {
  private static final int NAMED_MEMBERS = 5;

  /** One part in this many, which is twice the floor that a {@link Tree} keeps. */
  private static final int NEXT_TO_NOTHING = 500;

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
    for (int node = Tree.ROOT; node < outline.size(); node++) {
      checkMember(node);
    }
  }

  /** Every warning about one node and its members' minimums. It costs O(depth) if there is none. */
  public void checkMember(int node) {
    switch (outline.kind(node)) {
      case LINK -> checkMinimums(node);
      case GROUP -> {
        checkMinimums(node);
        checkCap(node, node, "max");
      }
      case SESSION -> {
        checkCap(node, node, "max");
        HostPlaces places = down.isSession(node) ? null : outline.hostPlaces(node);
        if (places != null) {
          checkHosts(places);
        }
      }
      case PLACE, FREE -> {}
    }
  }

  private void checkHosts(HostPlaces places) {
    checkCap(places.overflowNode(), places.sessionNode(), "per-host max");
    checkHostMinimum(places);
  }

  private void checkMinimums(int group) {
    warn(
        "groups whose minimums are oversold or leave nothing",
        group,
        tree -> isOversold(tree, group) || leavesNextToNothing(tree, group),
        tree -> isOversold(tree, group) ? oversold(tree, group) : soldOut(tree, group));
  }

  private static boolean isOversold(Tree tree, int group) {
    return tree.sumsOf(group).minsBps() > tree.guaranteedBps(group);
  }

  private static boolean leavesNextToNothing(Tree tree, int group) {
    GroupSums sums = tree.sumsOf(group);
    long capacityBps = tree.guaranteedBps(group);

    return sums.minsBps() > 0
        && sums.hasChildWithoutMin()
        && sums.withoutMinBps(capacityBps) <= capacityBps / NEXT_TO_NOTHING;
  }

  private String oversold(Tree tree, int group) {
    long askedBps = tree.sumsOf(group).minsBps();
    int[] members = members(tree, group, true).limit(NAMED_MEMBERS + 1).toArray();
    return "the minimums in %s add up to %s, oversold for its %s, so each gets %s %%: %s%s%s"
        .formatted(
            describe(group),
            format(askedBps),
            format(tree.guaranteedBps(group)),
            BigDecimal.valueOf(100.0 * tree.guaranteedBps(group) / askedBps)
                .round(new MathContext(3, RoundingMode.DOWN))
                .stripTrailingZeros()
                .toPlainString(),
            IntStream.of(members)
                .limit(NAMED_MEMBERS)
                .mapToObj(node -> describe(node) + " " + format(tree.minBps(node)))
                .collect(joining(", ")),
            members.length > NAMED_MEMBERS ? " and others" : "",
            tree.sumsOf(group).hasChildWithoutMin() ? "; " + remainder(tree, group) : "");
  }

  private String soldOut(Tree tree, int group) {
    return "the minimums in %s take %s of its %s; %s"
        .formatted(
            describe(group),
            format(tree.sumsOf(group).minsBps()),
            format(tree.guaranteedBps(group)),
            remainder(tree, group));
  }

  private String remainder(Tree tree, int group) {
    return "those with no minimum, such as %s, are sure of only %s between them"
        .formatted(
            describe(members(tree, group, false).findFirst().orElseThrow()),
            format(tree.sumsOf(group).withoutMinBps(tree.guaranteedBps(group))));
  }

  private static IntStream members(Tree tree, int group, boolean withMin) {
    return IntStream.range(Tree.ROOT + 1, tree.size())
        .filter(node -> tree.has(node) && tree.parent(node) == group)
        .filter(node -> (tree.askedMinBps(node) > 0) == withMin);
  }

  private void checkCap(int node, int named, String key) {
    if (!isAboveCeiling(down, node) && !isAboveCeiling(up, node)) {
      return; // Before the lambdas, which a million sessions would each allocate.
    }
    int parent = down.parent(node);
    warn(
        "caps above their parents'",
        named,
        tree -> isAboveCeiling(tree, node),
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

  private static boolean isAboveCeiling(Tree tree, int node) {
    return tree.isCapped(node) && tree.capBps(node) > tree.ceilingBps(tree.parent(node));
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

  /** The link's minimums are laid to the first member that has one. */
  private Origin origin(int node) {
    if (node == Tree.ROOT) {
      return origin(
          IntStream.concat(members(down, node, true), members(up, node, true))
              .findFirst()
              .orElseThrow());
    }
    return outline.kind(node) == Outline.Kind.GROUP
        ? outline.group(node).origin()
        : outline.session(node).origin();
  }
}
