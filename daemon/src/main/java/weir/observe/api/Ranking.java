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
  private final MemberTable members;
  private final Query query;

  private Ranking(MemberTable members, Query query) {
    this.members = members;
    this.query = query;
  }

  public static Listing list(MemberTable members, Query query, Set<Kind> kinds) {
    return new Ranking(members, query).list(kinds);
  }

  private Listing list(Set<Kind> kinds) {
    var search = new Search(query.text());
    int within = query.within() == null ? Tree.ROOT : members.named(query.within());
    Comparator<Integer> order = this::compare;
    PriorityQueue<Integer> worstFirst = new PriorityQueue<>(order.reversed());
    int total = 0;
    for (int member = MemberTable.FIRST; member < members.end(); member++) {
      if (members.has(member)
          && kinds.contains(members.kind(member))
          && isBelow(member, within)
          && (search.isEmpty() || members.fits(member, search))) {
        total++;
        if (total <= query.limit()) {
          worstFirst.add(member);
        } else if (compare(member, worstFirst.element()) < 0) {
          worstFirst.remove();
          worstFirst.add(member);
        }
      }
    }
    return new Listing(total, worstFirst.stream().sorted(order).map(members::member).toList());
  }

  private boolean isBelow(int member, int group) {
    int above = members.parent(member);
    while (above != group && above != Tree.ROOT) {
      above = members.parent(above);
    }
    return above == group;
  }

  /** Negative if the first comes first. Among equals, a group comes before its members. */
  private int compare(int first, int second) {
    int order =
        query.sort() == Query.Sort.NAME
            ? String.CASE_INSENSITIVE_ORDER.compare(members.title(first), members.title(second))
            : Double.compare(score(second), score(first));
    return order != 0 ? order : Integer.compare(first, second);
  }

  private double score(int member) {
    return switch (query.sort()) {
      case RATE ->
          members.figure(member, DOWN, Interval::rateBps)
              + members.figure(member, UP, Interval::rateBps);
      case DOWN -> members.figure(member, DOWN, Interval::rateBps);
      case UP -> members.figure(member, UP, Interval::rateBps);
      case DELAY ->
          Math.max(
              members.figure(member, DOWN, Interval::delaySeconds),
              members.figure(member, UP, Interval::delaySeconds));
      case DROPS ->
          members.figure(member, DOWN, Interval::dropsPerSecond)
              + members.figure(member, UP, Interval::dropsPerSecond);
      case NAME -> 0;
    };
  }
}
