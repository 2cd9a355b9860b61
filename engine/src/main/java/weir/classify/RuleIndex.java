package weir.classify;

import static weir.classify.PrefixTable.NO_MATCH;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import weir.classify.PrefixTable.PrefixEntry;
import weir.frame.Hash;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Prefix;
import weir.policy.Selector.Match;

/**
 * Finds the first rule that fits without trying them all.
 *
 * <p>The rules are filed under the key that tells most of them apart, and those that lack it under
 * the next best. Where many share a value, they are filed again by their other keys. So a frame
 * costs a look-up for each key that is in use, and is then tried against a handful of rules.
 */
final class RuleIndex {
  static final int NO_RULE = Integer.MAX_VALUE;

  /** So many rules are tried in turn, which is quicker than a look-up. */
  private static final int FEW_RULES = 4;

  /** Filing again multiplies a rule's lists. Past so many entries, crowded values are left so. */
  private static final int MOST_REFILED_ENTRIES = 1 << 20;

  private final Branch[] branches;
  private final MatchRule[] rest;

  /** The rules must be in order of rank. */
  RuleIndex(List<MatchRule> rules) {
    this(rules, EnumSet.allOf(RuleField.class), new Budget());
  }

  private RuleIndex(List<MatchRule> rules, Set<RuleField> fields, Budget budget) {
    List<Branch> made = new ArrayList<>();
    List<MatchRule> left = rules;
    while (left.size() > FEW_RULES) {
      RuleField field = mostTelling(left, fields);
      if (field == null) {
        break;
      }
      made.add(new Branch(field, left, fields, budget));
      left = left.stream().filter(rule -> field.prefixes(rule.match).isEmpty()).toList();
    }
    branches = made.toArray(Branch[]::new);
    rest = left.toArray(MatchRule[]::new);
  }

  /**
   * The rank of the first rule that fits, if that is below {@code best}; otherwise {@code best}.
   */
  int first(Headers headers, Direction direction, int best) {
    int first = best;
    for (Branch branch : branches) {
      first = branch.first(headers, direction, first);
    }
    for (int i = 0; i < rest.length && rest[i].rank < first; i++) {
      if (rest[i].fits(headers, direction)) {
        return rest[i].rank;
      }
    }
    return first;
  }

  /** As {@link #first}, for the first value of each of a rule's lists, and with another test. */
  int firstAround(Match narrow, int best, IntPredicate test) {
    int first = best;
    for (Branch branch : branches) {
      first = branch.firstAround(narrow, first, test);
    }
    for (int i = 0; i < rest.length && rest[i].rank < first; i++) {
      if (test.test(rest[i].rank)) {
        return rest[i].rank;
      }
    }
    return first;
  }

  private static @Nullable RuleField mostTelling(List<MatchRule> rules, Set<RuleField> fields) {
    RuleField best = null;
    long mostLists = 0;
    for (RuleField field : fields) {
      long lists =
          rules.stream()
              .map(rule -> field.prefixes(rule.match))
              .filter(list -> !list.isEmpty())
              .mapToLong(RuleIndex::digest)
              .distinct()
              .count();
      if (lists > mostLists) {
        best = field;
        mostLists = lists;
      }
    }
    return best;
  }

  private static long digest(List<Prefix> prefixes) {
    long digest = 0;
    for (Prefix prefix : prefixes) {
      digest = Hash.of(digest + prefix.lengthBits(), prefix.high(), prefix.low());
    }
    return digest;
  }

  private static final class Budget {
    long entriesLeft = MOST_REFILED_ENTRIES;
  }

  /** The rules that have one key, by its values. */
  private static final class Branch {
    private final RuleField field;
    private final PrefixTable table;
    private final RuleIndex[] byPrefix;

    /** For each prefix, the next shorter one around it, since a value may lie in several. */
    private final int[] wider;

    Branch(RuleField field, List<MatchRule> rules, Set<RuleField> fields, Budget budget) {
      this.field = field;
      Map<Prefix, List<MatchRule>> filed = new LinkedHashMap<>();
      for (MatchRule rule : rules) {
        for (Prefix prefix : field.prefixes(rule.match)) {
          filed.computeIfAbsent(prefix, unused -> new ArrayList<>(1)).add(rule);
        }
      }
      List<PrefixEntry> entries = new ArrayList<>();
      filed.keySet().forEach(prefix -> entries.add(new PrefixEntry(prefix, entries.size())));
      table = new PrefixTable(entries);
      wider =
          filed.keySet().stream().mapToInt(p -> table.covering(p, 0, p.lengthBits() - 1)).toArray();
      Set<RuleField> others = EnumSet.copyOf(fields);
      others.remove(field);
      byPrefix =
          filed.values().stream()
              .map(same -> refile(same, others, budget))
              .toArray(RuleIndex[]::new);
    }

    int first(Headers headers, Direction direction, int best) {
      int first = among(field.lookUp(table, headers, direction), headers, direction, best);
      return field == RuleField.PORT
          ? among(
              RuleField.REMOTE_PORT.lookUp(table, headers, direction), headers, direction, first)
          : first;
    }

    int firstAround(Match narrow, int best, IntPredicate test) {
      int first = best;
      List<Prefix> prefixes = field.prefixes(narrow);
      int longest = prefixes.isEmpty() ? NO_MATCH : table.covering(prefixes.get(0), 0, 128);
      for (int at = longest; at != NO_MATCH; at = wider[at]) {
        first = byPrefix[at].firstAround(narrow, first, test);
      }
      return first;
    }

    private int among(int longest, Headers headers, Direction direction, int best) {
      int first = best;
      for (int at = longest; at != NO_MATCH; at = wider[at]) {
        first = byPrefix[at].first(headers, direction, first);
      }
      return first;
    }

    private static RuleIndex refile(List<MatchRule> rules, Set<RuleField> fields, Budget budget) {
      if (rules.size() > FEW_RULES && budget.entriesLeft > 0) {
        for (MatchRule rule : rules) {
          fields.forEach(field -> budget.entriesLeft -= field.prefixes(rule.match).size());
        }
      }
      return new RuleIndex(rules, budget.entriesLeft > 0 ? fields : Set.of(), budget);
    }
  }
}
