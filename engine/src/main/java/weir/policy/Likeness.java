package weir.policy;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Compares members by what the engine reads of them. A line that only moved is no change. */
final class Likeness {
  private Likeness() {}

  /** Both are groups or both are sessions. */
  static boolean isSame(Object was, Object is) {
    if (was instanceof Session a && is instanceof Session b) {
      return a.share().equals(b.share())
          && Objects.equals(a.parent(), b.parent())
          && a.treatment().equals(b.treatment())
          && Objects.equals(a.perHost(), b.perHost())
          && isSame(a.selectors(), b.selectors());
    }
    return ((Group) was).share().equals(((Group) is).share())
        && Objects.equals(((Group) was).parent(), ((Group) is).parent());
  }

  static boolean isSame(List<? extends Selector> was, List<? extends Selector> is) {
    if (was.size() != is.size()) {
      return false;
    }
    for (int i = 0; i < was.size(); i++) {
      if (!was.get(i).selectsLike(is.get(i))) {
        return false;
      }
    }
    return true;
  }

  /** Whether neither has places for hosts, or both have as many, for the same hosts. */
  static boolean haveSamePlaces(@Nullable Object was, @Nullable Object is) {
    if (was instanceof Session a && is instanceof Session b && a.perHost() != null) {
      return b.perHost() != null
          && hostKey(a) == hostKey(b)
          && Outline.hostCount(a, a.perHost()) == Outline.hostCount(b, b.perHost());
    }
    return !isPerHost(was) && !isPerHost(is);
  }

  static boolean selectAlike(Outline was, Outline is) {
    return was.sessionCount() == is.sessionCount()
        && isSame(was.policy().exempt(), is.policy().exempt())
        && ruleOwners(was).equals(ruleOwners(is))
        && Arrays.stream(was.sessionNodes()).allMatch(node -> selectsAlike(was, node, is));
  }

  private static boolean selectsAlike(Outline was, int node, Outline is) {
    Session a = was.session(node);
    return is.members.get(is.node(a.name())) instanceof Session b
        && isSame(a.selectors(), b.selectors())
        && hostKey(a) == hostKey(b)
        && Objects.equals(a.parent(), b.parent());
  }

  /** Differs if hosts are told apart in another way. */
  private static int hostKey(Session session) {
    PerHost perHost = session.perHost();
    if (perHost == null) {
      return -1;
    }
    return perHost.byMac() ? -2 : perHost.ipv6PrefixBits();
  }

  private static List<String> ruleOwners(Outline outline) {
    return Arrays.stream(outline.ruleNodes).mapToObj(outline::name).toList();
  }

  private static boolean isPerHost(@Nullable Object member) {
    return member instanceof Session session && session.perHost() != null;
  }
}
