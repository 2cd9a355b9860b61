package weir.config.tc.convert;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import weir.config.account.ImportNotes;
import weir.config.tc.convert.DirectionMerge.Leaves;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.policy.Direction;
import weir.policy.Selector;
import weir.policy.Selector.Match;

/**
 * Gives each match rule a session, for the one direction in which tc has it.
 *
 * <p>Weir tries rules session by session. A rule that would so pass one that tc tries before it,
 * and that overlaps it, gets a further session of the same classes.
 */
final class RulePlacement {
  private final Map<Direction, FirstMatch> sides;
  private final Map<Leaves, MergedNode> byLeaves;
  private final Function<Selector, Leaves> addressLeaves;
  private final Function<Leaves, MergedNode> newSession;
  private final ImportNotes notes;
  private final Map<Direction, Map<String, Leaves>> byLeaf = new EnumMap<>(Direction.class);
  private final List<MergedNode> ranked = new ArrayList<>();
  private final List<List<Match>> rulesByRank = new ArrayList<>();

  /** Takes the sessions that addresses have made, and adds to them. */
  RulePlacement(
      Map<Direction, FirstMatch> sides,
      Map<Leaves, MergedNode> byLeaves,
      Leaves fallback,
      Function<Selector, Leaves> addressLeaves,
      Function<Leaves, MergedNode> newSession,
      ImportNotes notes) {
    this.sides = sides;
    this.byLeaves = byLeaves;
    this.addressLeaves = addressLeaves;
    this.newSession = newSession;
    this.notes = notes;
    byLeaf.put(DOWN, new HashMap<>());
    byLeaf.put(UP, new HashMap<>());
    remember(fallback);
    byLeaves.keySet().forEach(this::remember);
  }

  void place() {
    pairTwins();
    sides.forEach(
        (way, side) ->
            side.rules().forEach((rule, to) -> place(Rules.directed(rule, way), way, to)));
    for (int rank = 0; rank < ranked.size(); rank++) {
      ranked.get(rank).selectors.addAll(Rules.joined(rulesByRank.get(rank)));
    }
  }

  /** Two classes that no address reaches are one session if like rules lead to them. */
  private void pairTwins() {
    FirstMatch down = sides.get(DOWN);
    FirstMatch up = sides.get(UP);
    if (down == null || up == null) {
      return;
    }
    Map<Match, String> upLeaves = new HashMap<>();
    up.rules()
        .forEach((rule, to) -> upLeaves.putIfAbsent(Rules.withPortAtEitherEnd(rule), to.leaf()));
    down.rules()
        .forEach(
            (rule, to) -> {
              String twin = upLeaves.get(Rules.withPortAtEitherEnd(rule));
              if (twin != null
                  && !known(DOWN).containsKey(to.leaf())
                  && !known(UP).containsKey(twin)) {
                remember(new Leaves(to.leaf(), twin));
              }
            });
  }

  private void place(Match rule, Direction way, LeafRule to) {
    String any = ShapedDirection.ANY;
    Leaves alone = way == DOWN ? new Leaves(to.leaf(), any) : new Leaves(any, to.leaf());
    Leaves leaves = known(way).getOrDefault(to.leaf(), alone);
    if (rule.ips().size() == 1) {
      // Of the customers that share the class, it is this one's traffic.
      Leaves own = addressLeaves.apply(FilterSelectors.ip(rule.ips().get(0)));
      leaves = own.of(way).equals(to.leaf()) ? own : leaves;
    }
    MergedNode session = byLeaves.computeIfAbsent(leaves, newSession);
    if (wouldPassAnother(session, rule)) {
      session = newSession.apply(leaves);
      byLeaves.put(leaves, session);
      notes.approximated(
          to.origin(),
          "to keep the order of the filters, %s became several sessions".formatted(to.leaf()));
    }
    if (session.ruleRank == Integer.MAX_VALUE) {
      session.ruleRank = ranked.size();
      ranked.add(session);
      rulesByRank.add(new ArrayList<>());
    }
    rulesByRank.get(session.ruleRank).add(rule);
  }

  private boolean wouldPassAnother(MergedNode session, Match rule) {
    for (int rank = ranked.size() - 1; rank > session.ruleRank; rank--) {
      for (Match earlier : rulesByRank.get(rank)) {
        if (earlier.direction() == rule.direction() && Rules.overlap(earlier, rule)) {
          return true;
        }
      }
    }
    return false;
  }

  private Map<String, Leaves> known(Direction direction) {
    return byLeaf.getOrDefault(direction, Map.of());
  }

  private void remember(Leaves leaves) {
    byLeaf.forEach((direction, known) -> known.putIfAbsent(leaves.of(direction), leaves));
  }
}
