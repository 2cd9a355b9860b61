package weir.control.change;

import static weir.control.change.RefusedChangeException.Reason.INVALID;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.Validation;
import weir.config.check.RateCheck;
import weir.control.change.layers.Overlay;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Problem;
import weir.policy.Tree;
import weir.schedule.DisciplineCheck;
import weir.shape.Plan;

/**
 * Judges the rates of an edited plan by the rules of {@code weir check}, at the nodes that the edit
 * can have reached. It gives every warning about a changed member, and about a group whose members'
 * minimums changed. Of the other members it gives those that are new.
 */
final class RateVerdict {
  /** Only warnings depend on this. Every promise that can be broken is always checked. */
  private static final int MOST_OTHER_NODES = 20_000;

  private final Plan before;
  private final Plan after;
  private final Overlay members;
  private final Set<Integer> direct = new LinkedHashSet<>();
  private boolean movesShares;
  private boolean lowersCeiling;
  private @Nullable Set<Finding> earlier;

  private record Finding(String kind, Origin origin) {}

  private RateVerdict(Plan before, Plan after, Overlay members) {
    this.members = members;
    this.before = before;
    this.after = after;
  }

  /** Returns the warnings. Throws {@link RefusedChangeException}. */
  static List<Problem> ofEdit(Plan before, Plan after, Overlay members) {
    var verdict = new RateVerdict(before, after, members);
    return refusing(after.sharesNodesWith(before) ? verdict::check : verdict::checkRenumbered);
  }

  static List<Problem> ofWhole(Plan plan) {
    return refusing(() -> Validation.checkRates(plan, new Problems()));
  }

  static List<String> atRealFrameLength(Plan plan) {
    if (plan.frameLengthBytes() <= Tree.USUAL_FRAME_BYTES) {
      return List.of();
    }
    String length = "the ports' frames of up to " + plan.frameLengthBytes() + " bytes";
    return Validation.checkLongFrames(plan.outline(), plan.tree(DOWN), plan.tree(UP), length)
        .stream()
        .map(Problem::toString)
        .toList();
  }

  private List<Problem> check() {
    var problems = new Problems();
    DisciplineCheck.runOnEdit(
        after.outline(),
        Validation.usualTree(after, DOWN),
        Validation.usualTree(after, UP),
        problems);
    problems.throwIfErrors();
    for (Direction direction : Direction.values()) {
      Tree was = before.tree(direction);
      Tree is = after.tree(direction);
      IntStream.of(is.changedNodes()).forEach(node -> note(was, is, node));
    }
    IntStream.of(after.outline().changedNodes()).forEach(direct::add);
    check(after, direct.stream().mapToInt(Integer::intValue), problems);

    var news = new Problems((kind, origin) -> !earlier().contains(new Finding(kind, origin)));
    check(after, others(), news);
    List<Problem> warnings = new ArrayList<>(problems.warnings());
    warnings.addAll(news.warnings());
    return warnings;
  }

  /** Such an edit has already cost as much as the whole policy. */
  private List<Problem> checkRenumbered() {
    Set<Finding> known = new HashSet<>();
    List<Problem> said = Validation.checkRates(before, recorder(known, true));
    var news = new Problems((kind, origin) -> !known.contains(new Finding(kind, origin)));
    return Stream.concat(
            Validation.checkRates(after, news).stream(),
            ofWhole(after).stream().filter(warning -> !said.contains(warning)))
        .distinct()
        .toList();
  }

  private static Problems recorder(Set<Finding> findings, boolean keepsWarnings) {
    return new Problems(
        (kind, origin) -> {
          findings.add(new Finding(kind, origin));
          return keepsWarnings;
        });
  }

  private void note(Tree was, Tree is, int node) {
    direct.add(node);
    if (!was.has(node) || !is.has(node)) {
      movesShares = true;
    } else if (is.isSession(node)) {
      movesShares |= was.weight(node) != is.weight(node) || was.parent(node) != is.parent(node);
    } else {
      movesShares = true;
      lowersCeiling |= is.ceilingBps(node) < was.ceilingBps(node);
    }
    for (Tree tree : List.of(was, is)) {
      for (int at = node; at != Tree.ROOT && tree.has(at); at = tree.parent(at)) {
        int group = tree.parent(at);
        if (was.has(group)
            && is.has(group)
            && was.sumsOf(group).minsBps() != is.sumsOf(group).minsBps()) {
          movesShares = true;
          direct.add(group);
        }
      }
    }
  }

  private IntStream others() {
    Outline outline = after.outline();
    IntStream nodes = IntStream.empty();
    if (movesShares) {
      nodes =
          IntStream.concat(
              IntStream.concat(
                  IntStream.of(Tree.ROOT), members.groupNames().mapToInt(outline::node)),
              outline.hostPlaces().stream().mapToInt(Outline.HostPlaces::sessionNode));
    }
    if (lowersCeiling) {
      nodes =
          IntStream.concat(
              nodes, IntStream.range(0, outline.size()).filter(after.tree(DOWN)::isSession));
    }
    return nodes.limit(MOST_OTHER_NODES).filter(node -> !direct.contains(node));
  }

  private Set<Finding> earlier() {
    if (earlier == null) {
      Set<Finding> found = new HashSet<>();
      check(
          before, others().filter(node -> node < before.outline().size()), recorder(found, false));
      earlier = found;
    }
    return earlier;
  }

  private static void check(Plan plan, IntStream nodes, Problems problems) {
    nodes.forEach(
        new RateCheck(plan.outline(), plan.tree(DOWN), plan.tree(UP), problems)::checkMember);
  }

  private static List<Problem> refusing(Supplier<List<Problem>> check) {
    try {
      return check.get();
    } catch (BadInputException e) {
      throw new RefusedChangeException(INVALID, e);
    }
  }
}
