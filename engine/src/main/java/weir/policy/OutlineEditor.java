package weir.policy;

import static java.util.Objects.requireNonNullElse;
import static weir.policy.Outline.NO_NODE;

import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.RandomAccess;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.policy.Outline.HostPlaces;

/** Makes one {@link Outline} from another, and keeps the numbers of the members that stay. */
final class OutlineEditor {
  /** A reload that changes more is quicker built from nothing, as is an edit that doubles so. */
  private static final int MAX_RELOADED_CHANGES = 16_384;

  /** Deeper than any valid policy, so a member that is this deep lies in a cycle. */
  private static final int MAX_DEPTH = 64;

  private final Outline base;
  private final MemberIndex members;
  private final PlaceRuns places;
  private final List<HostPlaces> putRuns = new ArrayList<>();
  private final List<HostPlaces> removedRuns = new ArrayList<>();
  private final Set<Integer> put = new LinkedHashSet<>();
  private final List<Integer> removed = new ArrayList<>();
  private boolean keepsNumbers = true;
  private int changedPlaces;
  private int lastNode;

  OutlineEditor(Outline base) {
    this.base = base;
    members = base.members.fork();
    places = base.places.fork();
  }

  Outline apply(PolicyEdit edit) {
    Set<String> putNames = new HashSet<>();
    edit.groups().forEach(group -> putNames.add(group.name()));
    edit.sessions().forEach(session -> putNames.add(session.name()));
    for (String name : edit.removed()) {
      require(base.node(name) != NO_NODE, name, "is not a member");
      if (!putNames.contains(name) && members.node(name) != NO_NODE) {
        remove(members.node(name));
      }
    }
    edit.groups().forEach(group -> put(group.name(), group));
    edit.sessions().forEach(session -> put(session.name(), session));
    int[] ruleNodes =
        IntStream.concat(Arrays.stream(base.ruleNodes), put.stream().mapToInt(node -> node))
            .filter(node -> Outline.hasRule(members.get(node)))
            .distinct()
            .toArray();
    Policy policy = listedPolicy(requireNonNullElse(edit.link(), base.policy().link()), ruleNodes);
    keepsNumbers &= policy.link().overhead().equals(base.policy().link().overhead());
    keepsNumbers &= members.size() - base.size() <= Math.max(MAX_RELOADED_CHANGES, base.size());
    Outline edited = finish(policy, ruleNodes);
    return keepsNumbers ? edited : new Outline(withPlainLists(policy));
  }

  Outline become(Policy policy) {
    keepsNumbers =
        policy.link().overhead().equals(base.policy().link().overhead())
            && Likeness.isSame(base.policy().exempt(), policy.exempt());
    var kept = new BitSet(base.size());
    IntStream.Builder withRules = IntStream.builder();
    policy.groups().forEach(group -> kept.set(put(group.name(), group)));
    for (int i = -1; i < policy.sessions().size() && isWorthKeeping(); i++) {
      Session session = i < 0 ? policy.fallback() : policy.sessions().get(i);
      int node = put(session.name(), session);
      kept.set(node);
      if (Outline.hasRule(session)) {
        withRules.add(node);
      }
    }
    for (int node = Tree.ROOT + 1; node < base.size() && isWorthKeeping(); node++) {
      if (!kept.get(node) && members.get(node) != null) {
        remove(node);
      }
    }
    int[] ruleNodes = withRules.build().toArray();
    if (!Arrays.equals(ruleNodes, base.ruleNodes)) {
      Arrays.stream(ruleNodes).forEach(put::add);
    }
    return isWorthKeeping() ? finish(policy, ruleNodes) : new Outline(policy);
  }

  /** A child of the link has depth 1. */
  static int depth(MemberIndex members, int node) {
    int depth = 0;
    for (int above = node; above != Tree.ROOT; above = members.parent(above)) {
      require(above != NO_NODE, members.name(node), "has an unknown parent");
      require(++depth < MAX_DEPTH, members.name(node), "is inside itself");
    }
    return depth;
  }

  private boolean isWorthKeeping() {
    return keepsNumbers && put.size() + removed.size() <= MAX_RELOADED_CHANGES;
  }

  private int put(String name, Object member) {
    // A file's rows mostly come in the order of their nodes, and a look-up misses the cache.
    boolean isNext = members.get(lastNode + 1) != null && members.name(lastNode + 1).equals(name);
    int node = isNext ? lastNode + 1 : members.node(name);
    Object old = members.get(node);
    if (old != null && (old instanceof Session) == (member instanceof Session)) {
      lastNode = node;
      if (old == member) {
        return node;
      }
      members.replace(node, member);
      if (Likeness.isSame(old, member)) {
        return node;
      }
    } else {
      if (old != null) {
        remove(node);
        keepsNumbers = false; // Its members name it still, and none of them has been put.
      }
      node = members.add(member);
    }
    putPlaces(node, old, member);
    put.add(node);
    return node;
  }

  private void remove(int node) {
    require(node != base.defaultNode(), Session.DEFAULT_NAME, "cannot be removed");
    HostPlaces run = places.of(node);
    if (run != null && admitsPlaces(run.count())) {
      places.remove(run);
      removedRuns.add(run);
    }
    members.remove(node);
    removed.add(node);
  }

  private void putPlaces(int node, @Nullable Object old, Object member) {
    keepsNumbers &= old == null || Likeness.haveSamePlaces(old, member);
    if (!keepsNumbers || !(member instanceof Session session) || session.perHost() == null) {
      return;
    }
    PerHost perHost = session.perHost();
    int count = Outline.hostCount(session, perHost);
    HostPlaces run = places.of(node);
    boolean keepsTerms =
        old instanceof Session was
            && perHost.equals(was.perHost())
            && session.treatment().equals(was.treatment());
    if (keepsTerms || !admitsPlaces(count)) {
      return;
    }
    if (run == null) {
      putRuns.add(places.add(node, perHost, count, members));
    } else {
      places.replace(run, perHost);
      putRuns.add(run);
    }
  }

  /** Numbering anew is quicker for very many places, and is how unused runs are swept out. */
  private boolean admitsPlaces(int count) {

    changedPlaces += keepsNumbers ? 1 + count : 0;
    keepsNumbers &=
        changedPlaces <= MAX_RELOADED_CHANGES
            && places.freeNodes() <= MAX_RELOADED_CHANGES + members.size() / 2;
    return keepsNumbers;
  }

  /** Freed nodes go to later edits, so that no node changes hands while it has frames. */
  private Outline finish(Policy policy, int[] ruleNodes) {
    removed.forEach(members::release);
    put.forEach(node -> depth(members, node)); // Sorting one node would not check it.
    removedRuns.forEach(places::release);
    members.seal();
    int[] changed =
        Stream.of(
                put.stream().sorted(Comparator.comparingInt(node -> depth(members, node))),
                nodes(putRuns),
                nodes(removedRuns),
                removed.stream()
                    .sorted(Comparator.comparingInt(node -> -depth(base.members, node))))
            .flatMap(nodes -> nodes)
            .mapToInt(Integer::intValue)
            .toArray();
    return new Outline(policy, members, places, base.numbering, ruleNodes, changed);
  }

  private static Stream<Integer> nodes(List<HostPlaces> runs) {
    return runs.stream()
        .flatMap(
            run ->
                IntStream.rangeClosed(run.overflowNode(), run.overflowNode() + run.count())
                    .boxed());
  }

  /** The lists must not hold this editor, or each outline would keep the one before it. */
  private Policy listedPolicy(Link link, int[] ruleNodes) {
    MemberIndex all = members;
    int defaultNode = base.defaultNode();
    return new Policy(
        link,
        base.policy().discipline(),
        new LazyList<>(() -> groups(all), all.groupCount()),
        new LazyList<>(() -> sessions(all, defaultNode, ruleNodes), all.sessionCount() - 1),
        (Session) requireNonNullElse(all.get(defaultNode), Session.DEFAULT),
        base.policy().exempt());
  }

  private static Policy withPlainLists(Policy policy) {
    return new Policy(
        policy.link(),
        policy.discipline(),
        List.copyOf(policy.groups()),
        List.copyOf(policy.sessions()),
        policy.fallback(),
        policy.exempt());
  }

  private static List<Group> groups(MemberIndex members) {
    return IntStream.range(0, members.size())
        .mapToObj(members::get)
        .filter(Group.class::isInstance)
        .map(Group.class::cast)
        .toList();
  }

  /** By node, except that those with rules take each other's places to keep the rules' order. */
  private static List<Session> sessions(MemberIndex members, int defaultNode, int[] ruleNodes) {
    var rules = Arrays.stream(ruleNodes).filter(node -> node != defaultNode).iterator();
    List<Session> sessions = new ArrayList<>(members.sessionCount());
    for (int node = 0; node < members.size(); node++) {
      if (node != defaultNode && members.get(node) instanceof Session session) {
        sessions.add(
            Outline.hasRule(session) && members.get(rules.nextInt()) instanceof Session next
                ? next
                : session);
      }
    }
    return sessions;
  }

  private static void require(boolean holds, String name, String fault) {
    if (!holds) {
      throw new IllegalArgumentException(name + " " + fault);
    }
  }

  private static final class LazyList<T> extends AbstractList<T> implements RandomAccess {
    private final Supplier<List<T>> source;
    private final int size;
    private volatile @Nullable List<T> made;

    LazyList(Supplier<List<T>> source, int size) {
      this.source = source;
      this.size = size;
    }

    @Override
    public T get(int index) {
      List<T> list = made;
      if (list == null) {
        list = source.get();
        made = list;
      }
      return list.get(index);
    }

    @Override
    public int size() {
      return size;
    }
  }
}
