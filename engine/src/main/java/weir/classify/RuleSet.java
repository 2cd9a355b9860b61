package weir.classify;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apiguardian.api.API;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Selector.Match;

/** Match rules in their order, indexed for each direction. A rule is known by its rank in it. */
@API(status = INTERNAL)
public final class RuleSet {
  public static final int NO_RULE = RuleIndex.NO_RULE;

  private final RuleIndex down;
  private final RuleIndex up;

  public RuleSet(List<Match> matches) {
    List<MatchRule> rules =
        IntStream.range(0, matches.size()).mapToObj(i -> new MatchRule(matches.get(i), i)).toList();
    down = index(rules, Direction.UP);
    boolean isSymmetric = matches.stream().allMatch(match -> match.direction() == null);
    up = isSymmetric ? down : index(rules, Direction.DOWN);
  }

  /** The first rule that fits. */
  int first(Headers headers, Direction direction) {
    return (direction == Direction.DOWN ? down : up).first(headers, direction, NO_RULE);
  }

  /**
   * Among the rules that may take all of this one's frames, the first that passes the test. If none
   * below {@code best} does, that is the result.
   */
  public int firstAround(Match narrow, int best, IntPredicate test) {
    return (narrow.direction() == Direction.UP ? up : down).firstAround(narrow, best, test);
  }

  private static RuleIndex index(List<MatchRule> rules, Direction without) {
    return new RuleIndex(rules.stream().filter(rule -> rule.match.direction() != without).toList());
  }
}
