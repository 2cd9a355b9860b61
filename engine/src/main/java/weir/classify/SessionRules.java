package weir.classify;

import static weir.classify.PrefixTable.NO_MATCH;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Selector;
import weir.policy.Selector.Match;

/** The match rules of all sessions, and the node that each leads to. */
final class SessionRules {
  private final RuleSet rules;
  private final int[] nodeByRank;

  SessionRules(Outline outline) {
    List<Match> matches = new ArrayList<>();
    IntStream.Builder nodes = IntStream.builder();
    for (int node : outline.ruleNodes()) {
      for (Match match : of(outline, node)) {
        matches.add(match);
        nodes.add(node);
      }
    }
    rules = new RuleSet(matches);
    nodeByRank = nodes.build().toArray();
  }

  /** The rules of the session at a node, if there is one, without their origins. */
  static List<Match> of(Outline outline, int node) {
    List<Match> matches = new ArrayList<>(0);
    if (node < outline.size() && outline.kind(node) == Outline.Kind.SESSION) {
      for (Selector selector : outline.session(node).selectors()) {
        if (selector instanceof Match) {
          matches.add((Match) selector.withOrigin(Origin.BUILT_IN));
        }
      }
    }
    return matches;
  }

  /** The node of the first rule that fits. */
  int lookUp(Headers headers, Direction direction) {
    int rank = nodeByRank.length == 0 ? RuleSet.NO_RULE : rules.first(headers, direction);
    return rank == RuleSet.NO_RULE ? NO_MATCH : nodeByRank[rank];
  }
}
