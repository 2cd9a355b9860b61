package weir.observe.api;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Set;
import weir.observe.Listing;
import weir.observe.Member.Kind;
import weir.observe.Query;
import weir.observe.sample.Interval;
import weir.policy.Tree;

/** Answers a query in one pass over the members, keeping only the best so far. */
public final class Ranking {
  private final MemberTable roster;
  private final Query query;

  private Ranking(MemberTable roster, Query query) {
    this.roster = roster;
    this.query = query;
  }

  public static Listing list(MemberTable roster, Query query, Set<Kind> kinds) {
    return new Ranking(roster, query).list(kinds);
  }

  private Listing list(Set<Kind> kinds) {
    var search = new Search(query.text());
    int within = query.within() == null ? Tree.ROOT : roster.named(query.within());
    Comparator<Integer> order = this::compare;
    PriorityQueue<Integer> worstFirst = new PriorityQueue<>(order.reversed());
    int total = 0;
    for (int member = MemberTable.FIRST; member < roster.end(); member++) {
      if (kinds.contains(roster.kind(member))
          && isBelow(member, within)
          && (search.isEmpty() || roster.fits(member, search))) {
        total++;
        if (total <= query.limit()) {
          worstFirst.add(member);
        } else if (compare(member, worstFirst.element()) < 0) {
          worstFirst.remove();
          worstFirst.add(member);
        }
      }
    }
    return new Listing(total, worstFirst.stream().sorted(order).map(roster::member).toList());
  }

  private boolean isBelow(int member, int group) {
    int above = roster.parent(member);
    while (above != group && above != Tree.ROOT) {
      above = roster.parent(above);
    }
    return above == group;
  }

  /** Negative if the first comes first. Among equals, a group comes before its members. */
  private int compare(int first, int second) {
    int order =
        query.sort() == Query.Sort.NAME
            ? String.CASE_INSENSITIVE_ORDER.compare(roster.title(first), roster.title(second))
            : Double.compare(score(second), score(first));
    return order != 0 ? order : Integer.compare(first, second);
  }

  private double score(int member) {
    return switch (query.sort()) {
      case RATE ->
          roster.figure(member, DOWN, Interval::rateBps)
              + roster.figure(member, UP, Interval::rateBps);
      case DOWN -> roster.figure(member, DOWN, Interval::rateBps);
      case UP -> roster.figure(member, UP, Interval::rateBps);
      case DELAY ->
          Math.max(
              roster.figure(member, DOWN, Interval::delaySeconds),
              roster.figure(member, UP, Interval::delaySeconds));
      case DROPS ->
          roster.figure(member, DOWN, Interval::dropsPerSecond)
              + roster.figure(member, UP, Interval::dropsPerSecond);
      case NAME -> 0;
    };
  }
}
