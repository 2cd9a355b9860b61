package weir.config.mikrotik;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.check.AddressKey;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.PerHost;
import weir.policy.Prefix;
import weir.policy.RateWindow;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.ShareChange;
import weir.policy.Terms;
import weir.policy.Treatment;

/**
 * Makes groups of the queues that are parents, and a session of each run of queues that take the
 * same traffic in turn: the timed ones as its schedule, and the last as its own rates.
 */
final class QueueMembers {
  final List<Group> groups = new ArrayList<>();
  final List<Session> sessions = new ArrayList<>();

  private final ImportNotes notes;
  private final QueueOrder order;
  private final Map<List<SimpleQueue>, List<Selector>> selectors = new LinkedHashMap<>();
  private final Set<AddressKey> claimed = new HashSet<>();
  private final Set<String> names = new HashSet<>(Set.of(Session.DEFAULT_NAME));
  private final Map<String, Integer> repeats = new HashMap<>();
  private final Map<SimpleQueue, String> groupNames = new HashMap<>();

  /** By rank, the number of sessions that a queue is part of. */
  private final int[] uses;

  private final boolean hasRules;
  private final NavigableSet<Prefix> earlierTargets =
      new TreeSet<>(
          Comparator.comparing(Prefix::isIpv6)
              .thenComparing(Prefix::high, Long::compareUnsigned)
              .thenComparing(Prefix::low, Long::compareUnsigned)
              .thenComparingInt(Prefix::lengthBits));
  private int rules;

  /** Takes the queues in the order tried, which has each parent after its children. */
  QueueMembers(List<SimpleQueue> queues, ImportNotes notes) {
    this.notes = notes;
    order = new QueueOrder(queues);
    hasRules = queues.stream().anyMatch(queue -> !queue.remotes.isEmpty());
    uses = new int[queues.size()];
    for (SimpleQueue queue : queues) {
      if (queue.remotes.isEmpty()) {
        claimTargets(queue);
      } else {
        addRule(queue);
      }
    }
    selectors.keySet().forEach(run -> run.forEach(queue -> uses[queue.rank]++));
    queues.stream().filter(queue -> queue.parent == null).forEach(this::addGroups);
    selectors.forEach(this::addSession);
  }

  private void claimTargets(SimpleQueue queue) {
    for (Prefix target : queue.targets) {
      List<SimpleQueue> takers = order.takers(target);
      if (!takers.contains(queue)) {
        noteDead(queue, target, takers.get(takers.size() - 1));
      } else if (claimed.add(QueueOrder.key(target))) {
        selectorsOf(takers).add(new Selector.Ip(target, queue.origin));
        if (hasRules) {
          earlierTargets.add(target);
        }
      }
    }
    for (Selector.VlanId id : queue.vlans) {
      var vlan = new Selector.Vlan(id, queue.origin);
      if (claimed.add(AddressKey.of(vlan))) {
        selectorsOf(List.of(queue)).add(vlan);
      } else {
        notes.leftOut(queue.origin, "an earlier queue has VLAN " + id + ", and keeps it");
      }
    }
    if (queue.targets.isEmpty() && queue.vlans.isEmpty() && !queue.isParent()) {
      selectorsOf(List.of(queue)); // It waits for the operator to say what it takes.
    }
  }

  private void addRule(SimpleQueue queue) {
    List<Prefix> live = new ArrayList<>();
    for (Prefix target : queue.targets) {
      order.takers(target).stream()
          .filter(taker -> taker.rank < queue.rank && taker.window == null)
          .findFirst()
          .ifPresentOrElse(taker -> noteDead(queue, target, taker), () -> live.add(target));
    }
    if (live.isEmpty() && queue.vlans.isEmpty()) {
      return;
    } else if (++rules > Limits.MAX_MATCH_RULES) {
      notes.leftOut(
          queue.origin, "left out: Weir takes " + Limits.MAX_MATCH_RULES + " queues with a dst");
      return;
    }
    if (live.stream().anyMatch(this::holdsEarlierTarget)) {
      notes.approximated(
          queue.origin,
          "a queue with a dst is a match rule, which Weir tries before the earlier queues inside its target");
    }
    List<Selector.VlanId> vlans = live.isEmpty() ? queue.vlans : List.of();
    selectorsOf(List.of(queue))
        .add(
            new Selector.Match(
                List.of(),
                List.of(),
                List.of(),
                queue.remotes,
                vlans,
                live,
                List.of(),
                List.of(),
                null,
                queue.origin));
  }

  private boolean holdsEarlierTarget(Prefix prefix) {
    Prefix next = earlierTargets.ceiling(prefix);
    return next != null && prefix.contains(next);
  }

  private List<Selector> selectorsOf(List<SimpleQueue> run) {
    return selectors.computeIfAbsent(run, unused -> new ArrayList<>(1));
  }

  /** It is usual for a parent to list its children's targets. */
  private void noteDead(SimpleQueue queue, Prefix target, SimpleQueue taker) {
    SimpleQueue above = taker;
    while (above != null && above.rank != queue.rank) {
      above = above.parent;
    }
    if (above == null) {
      notes.leftOut(
          queue.origin,
          "%s never reaches %s: RouterOS takes the first queue that fits, which is %s at %s"
              .formatted(target, quote(queue.name), quote(taker.name), taker.origin));
    }
  }

  private void addGroups(SimpleQueue queue) {
    if (queue.isParent()) {
      Share share = queue.window == null ? queue.share.withBurst(null) : Share.DEFAULT;
      if (queue.share.burst() != null) {
        notes.approximated(queue.origin, "a parent's burst is left out, as only sessions burst");
      }
      Terms terms = Terms.ofSchedule(queue.window == null ? List.of() : List.of(queue.window));
      String name = unique(queue.name);
      groupNames.put(queue, name);
      groups.add(new Group(name, groupAbove(queue), share, queue.origin, terms));
      notes.carried(queue.origin, "queues");
      queue.children.forEach(this::addGroups);
    }
  }

  private void addSession(List<SimpleQueue> run, List<Selector> its) {
    SimpleQueue last = run.get(run.size() - 1);
    boolean hasBase = last.window == null;
    SimpleQueue namesake = hasBase && (run.size() == 1 || uses[last.rank] == 1) ? last : run.get(0);
    Share share = hasBase && !last.isParent() ? last.share : Share.DEFAULT;
    PerHost perHost = hasBase ? last.perHost : null;
    List<RateWindow> schedule = new ArrayList<>(0);
    List<RateWindow> hostSchedule = new ArrayList<>(0);
    for (SimpleQueue queue : run) {
      notes.carried(queue.origin, "queues");
      RateWindow window = queue.window;
      if (window != null) {
        schedule.add(window);
        Share each = queue.perHost == null ? Share.DEFAULT : queue.perHost.share();
        hostSchedule.add(
            new RateWindow(
                window.days(), window.from(), window.to(), ShareChange.ofMax(each.max())));
        perHost =
            perHost == null && queue.perHost != null
                ? queue.perHost.withShare(Share.DEFAULT)
                : perHost;
        noteTimed(queue, last);
      }
    }
    sessions.add(
        new Session(
            unique(namesake.isParent() ? namesake.name + " (rest)" : namesake.name),
            namesake.comment,
            last.isParent() ? groupNames.get(last) : groupAbove(last),
            share,
            its,
            perHost == null ? null : perHost.withTerms(Terms.ofSchedule(hostSchedule)),
            Treatment.DEFAULT,
            namesake.origin,
            Terms.ofSchedule(schedule)));
  }

  private void noteTimed(SimpleQueue queue, SimpleQueue last) {
    if (uses[queue.rank] > 1 || (uses[last.rank] > 1 && !last.isParent())) {
      notes.approximated(
          queue.origin,
          "this timed queue and those that it takes turns with have different targets, so each part of them has the rates to itself");
    }
    if (queue.share.burst() != null
        || (!Objects.equals(queue.parent, last.parent) && !last.isParent())) {
      notes.approximated(
          queue.origin,
          "a timed queue became a schedule, which changes neither the burst nor the parent");
    }
    if (!queue.remotes.isEmpty() || !queue.vlans.isEmpty()) {
      notes.approximated(
          queue.origin,
          "outside its time, this queue now leaves its traffic uncapped, and does not pass it on");
    }
  }

  private @Nullable String groupAbove(SimpleQueue queue) {
    return groupNames.get(queue.parent);
  }

  private String unique(String name) {
    String free = name;
    while (!names.add(free)) {
      free = name + " (" + repeats.merge(name, 2, (count, first) -> count + 1) + ")";
    }
    return free;
  }
}
