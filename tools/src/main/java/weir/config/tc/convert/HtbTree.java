package weir.config.tc.convert;

import static weir.config.tc.convert.ShapedDirection.ClassRates.LEAST_QUANTUM_BYTES;
import static weir.config.tc.convert.ShapedDirection.ClassRates.MOST_QUANTUM_BYTES;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.config.tc.ImportNotes;
import weir.config.tc.TcInputException;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.Filter;
import weir.config.tc.state.FilterCondition;
import weir.config.tc.state.FilterTables.Reached;
import weir.config.tc.state.HtbClass;
import weir.config.tc.state.TcDevice;
import weir.config.tc.state.TcDevice.Qdisc;
import weir.config.tc.state.TcText;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.RateText;

/** Works out what the HTB classes of an interface do to the traffic that leaves it. */
final class HtbTree {
  private static final int MOST_LEVELS = 8;
  private static final Set<String> PLAIN_QUEUES =
      Set.of(
          "sfq", "fq", "fq_codel", "codel", "cake", "pfifo", "bfifo", "pfifo_fast", "red", "pie");

  private final TcDevice device;
  private final ImportNotes notes;
  private final Map<Integer, List<HtbClass>> children = new HashMap<>();
  private final Map<Integer, List<Reached>> filters = new LinkedHashMap<>();
  private final List<ClassRates> limits = new ArrayList<>();
  private final List<LeafRule> rules = new ArrayList<>();
  private final List<HtbClass> tops = new ArrayList<>();

  private HtbTree(TcDevice device, ImportNotes notes) {
    this.device = device;
    this.notes = notes;
  }

  static Optional<ShapedDirection> read(TcDevice device, ImportNotes notes) {
    return new HtbTree(device, notes).read();
  }

  private Optional<ShapedDirection> read() {
    device.qdiscs.values().forEach(this::noteOtherKind);
    for (HtbClass htbClass : device.classes.values()) {
      if (isInForce(htbClass)) {
        children.computeIfAbsent(htbClass.parent(), id -> new ArrayList<>()).add(htbClass);
        if (htbClass.isTopLevel()) {
          tops.add(htbClass);
        }
      }
    }
    notes.throwErrors();
    if (tops.isEmpty()) {
      return Optional.empty();
    }
    boolean topIsLink = tops.size() == 1 && !isLeaf(tops.get(0).id());
    for (HtbClass top : topIsLink ? childrenOf(tops.get(0).id()) : tops) {
      addLimits(top, null);
    }
    tops.forEach(this::noteOverbooking);
    notePriorities();

    List<Qdisc> qdiscs = tops.stream().map(HtbClass::parent).distinct().map(this::qdisc).toList();
    Qdisc first = qdiscs.get(0);
    readFilters(qdiscs, first.origin());
    long linkBps = tops.stream().mapToLong(HtbClass::capBps).sum();
    noteShape(qdiscs, topIsLink);
    return Optional.of(
        new ShapedDirection(
            device.name, false, linkBps, limits, rules, fallback(first), first.origin()));
  }

  private boolean isInForce(HtbClass htbClass) {
    HtbClass top = htbClass;
    for (int level = 1; !top.isTopLevel(); level++) {
      HtbClass parent = device.classes.get(top.parent());
      if (parent == null || level == MOST_LEVELS) {
        String cause =
            parent == null
                ? "needs class " + TcText.name(top.parent()) + ". Is the file cut off?"
                : "lies deeper than HTB's " + MOST_LEVELS + " levels";
        notes.error(htbClass.origin(), "class " + TcText.name(htbClass.id()) + " " + cause);
        return false;
      }
      top = parent;
    }
    Qdisc qdisc = device.qdiscs.get(top.parent());
    if (qdisc != null && device.classes.containsKey(qdisc.parent())) {
      notes.add(htbClass.origin(), "the classes of an HTB inside another HTB are left out");
      return false;
    }
    return true;
  }

  private Qdisc qdisc(int id) {
    Origin origin = childrenOf(id).get(0).origin();
    return device.qdiscs.getOrDefault(
        id, new Qdisc(id, TcDevice.ROOT, "htb", 0, Qdisc.USUAL_R2Q, origin));
  }

  private List<HtbClass> childrenOf(int id) {
    return children.getOrDefault(id, List.of());
  }

  private boolean isLeaf(int id) {
    return device.classes.containsKey(id)
        && !children.containsKey(id)
        && children.containsKey(TcText.qdiscOf(id));
  }

  private void addLimits(HtbClass htbClass, @Nullable String parent) {
    String name = TcText.name(htbClass.id());
    childrenOf(htbClass.id()).forEach(child -> addLimits(child, name));
    if (htbClass.ceilBps() < htbClass.rateBps()) {
      notes.add(htbClass.origin(), "class " + name + " has a ceil below its rate: the ceil holds");
    }
    long capBps = htbClass.capBps();
    long minBps = Math.min(htbClass.rateBps(), capBps);
    limits.add(
        new ClassRates(name, parent, minBps, capBps, quantumBytes(htbClass), htbClass.origin()));
  }

  private long quantumBytes(HtbClass htbClass) {
    if (!isLeaf(htbClass.id())) {
      return 0;
    }
    long derived = htbClass.rateBps() / 8 / qdisc(TcText.qdiscOf(htbClass.id())).r2q();
    return htbClass.quantumBytes() > 0
        ? htbClass.quantumBytes()
        : Math.max(LEAST_QUANTUM_BYTES, Math.min(derived, MOST_QUANTUM_BYTES));
  }

  private String fallback(Qdisc qdisc) {
    int id = qdisc.id() | qdisc.defaultMinor();
    return isLeaf(id) ? TcText.name(id) : ShapedDirection.UNSHAPED;
  }

  private void readFilters(List<Qdisc> qdiscs, Origin origin) {
    try {
      device.filtersByQdisc.forEach(
          (id, ofQdisc) -> filters.putAll(id == TcDevice.INGRESS ? Map.of() : ofQdisc.inOrder()));
      Map<Integer, List<Reached>> unused = new LinkedHashMap<>(filters);
      qdiscs.forEach(qdisc -> addRules(qdisc, qdisc.id(), FilterCondition.ALWAYS, 0, unused));
      unused.forEach(
          (parent, list) -> {
            String message =
                "no filter leads to " + TcText.name(parent) + ", so its own are left out";
            list.forEach(reached -> notes.add(reached.filter().origin, message));
          });
    } catch (TcInputException refusal) {
      throw new BadInputException(origin, refusal.reason());
    }
  }

  /** A filter that names an inner class hands the packet to the filters of that class. */
  private void addRules(
      Qdisc qdisc, int parent, FilterCondition way, int level, Map<Integer, List<Reached>> unused) {
    unused.remove(parent);
    for (Reached reached : filters.getOrDefault(parent, List.of())) {
      if (level > MOST_LEVELS || rules.size() > Limits.MAX_SESSIONS) {
        throw new TcInputException(
            "the filters lead to each other in a circle, or in too many ways");
      }
      Filter filter = reached.filter();
      if (filter.policeBps > 0 || filter.redirectDevice != null) {
        notes.add(filter.origin, "policing or redirecting in an HTB filter is not carried over");
      }
      FilterCondition condition = way.and(reached.condition());
      int id = filter.classId;
      String leaf = fallback(qdisc);
      if (id == qdisc.id()) {
        leaf = ShapedDirection.UNSHAPED;
      } else if (isLeaf(id)) {
        leaf = TcText.name(id);
      } else if (children.containsKey(id) && filters.containsKey(id)) {
        addRules(qdisc, id, condition, level + 1, unused);
      } else if (id != Filter.NONE) {
        notes.add(
            filter.origin,
            TcText.name(id) + " is not a leaf class, so tc treats this traffic as unmatched");
      }
      rules.add(new LeafRule(condition, leaf, filter.origin));
    }
  }

  private void noteOtherKind(Qdisc qdisc) {
    boolean isOnLeaf = device.classes.containsKey(qdisc.parent());
    if (isOnLeaf && PLAIN_QUEUES.contains(qdisc.kind())) {
      notes.add(
          qdisc.origin(),
          "the leaf qdisc " + qdisc.kind() + " gives way to Weir's own queue, fq-codel");
    } else if (!qdisc.kind().matches("htb|mq|noqueue|noop")
        && !PLAIN_QUEUES.contains(qdisc.kind())) {
      notes.add(qdisc.origin(), "the qdisc " + quote(qdisc.kind()) + " has no equivalent");
    } else if (qdisc.kind().equals("cake")) {
      notes.add(qdisc.origin(), "cake outside HTB is not read: set link.rate to its bandwidth");
    }
  }

  /** Returns the sum of the rates of the leaves, which HTB gives them whatever lies above. */
  private long noteOverbooking(HtbClass htbClass) {
    if (isLeaf(htbClass.id())) {
      return Math.min(htbClass.rateBps(), htbClass.ceilBps());
    }
    long leavesBps = childrenOf(htbClass.id()).stream().mapToLong(this::noteOverbooking).sum();
    if (leavesBps > htbClass.capBps()) {
      notes.add(
          htbClass.origin(),
          "the rates below class %s add up to %s. tc lets them pass its %s; Weir holds that cap"
              .formatted(
                  TcText.name(htbClass.id()),
                  RateText.format(leavesBps),
                  RateText.format(htbClass.capBps())));
    }
    return leavesBps;
  }

  private void notePriorities() {
    List<HtbClass> leaves = device.classes.values().stream().filter(c -> isLeaf(c.id())).toList();
    int first = leaves.stream().mapToInt(HtbClass::priority).min().orElse(0);
    for (HtbClass leaf : leaves) {
      if (leaf.priority() != first) {
        notes.add(
            leaf.origin(),
            "prio has no equivalent: Weir shares spare capacity by weight, with no class first");
      }
    }
  }

  private void noteShape(List<Qdisc> qdiscs, boolean topIsLink) {
    Qdisc first = qdiscs.get(0);
    if (qdiscs.size() > 1) {
      notes.add(
          first.origin(),
          "several HTB qdiscs were read as one. If LibreQoS made them, use weir import libreqos");
    }
    if (!topIsLink) {
      notes.add(
          first.origin(),
          "no one class holds the others, so link.rate is the sum of the top-level classes."
              + " Set it to the link's real rate");
    }
    if (!device.qdiscs.containsKey(first.id())) {
      notes.add(first.origin(), "the HTB qdisc is not in the input, so its default is not known");
    }
  }
}
