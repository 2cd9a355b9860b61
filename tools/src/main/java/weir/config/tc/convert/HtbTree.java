package weir.config.tc.convert;

import static weir.config.tc.convert.ShapedDirection.ClassRates.LEAST_QUANTUM_BYTES;
import static weir.config.tc.convert.ShapedDirection.ClassRates.MOST_QUANTUM_BYTES;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.Filter;
import weir.config.tc.state.FilterCondition;
import weir.config.tc.state.FilterTables.Reached;
import weir.config.tc.state.HtbClass;
import weir.config.tc.state.QdiscOptions;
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

  private final TcDevice device;
  private final ImportNotes notes;
  private final Qdiscs qdiscs;
  private final Map<String, Qdisc> queues = new HashMap<>();
  private final Map<Integer, List<HtbClass>> children = new HashMap<>();
  private final Map<Integer, List<Reached>> filters = new LinkedHashMap<>();
  private final List<ClassRates> limits = new ArrayList<>();
  private final List<LeafRule> rules = new ArrayList<>();
  private final List<HtbClass> tops = new ArrayList<>();

  private HtbTree(TcDevice device, ImportNotes notes) {
    this.device = device;
    this.notes = notes;
    qdiscs = new Qdiscs(device, notes);
  }

  static Optional<ShapedDirection> read(TcDevice device, ImportNotes notes) {
    return new HtbTree(device, notes).read();
  }

  private Optional<ShapedDirection> read() {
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
      qdiscs.noteOthers(id -> false);
      return qdiscs.withoutClasses();
    }
    qdiscs.noteOthers(this::isLeaf);
    boolean topIsLink = tops.size() == 1 && !isLeaf(tops.get(0).id());
    for (HtbClass top : topIsLink ? childrenOf(tops.get(0).id()) : tops) {
      addLimits(top, null);
    }
    tops.forEach(this::noteOverbooking);
    notePriorities();

    List<Qdisc> roots = tops.stream().map(HtbClass::parent).distinct().map(this::qdisc).toList();
    Qdisc first = roots.get(0);
    String fallback = fallback(first);
    noteDefault(first);
    readFilters(roots, first.origin());
    long linkBps = qdiscs.capped(TcDevice.ROOT, tops.stream().mapToLong(this::capBps).sum());
    boolean takesAll =
        !fallback.equals(ShapedDirection.UNSHAPED)
            || rules.stream().anyMatch(rule -> rule.condition().takesAWholeFamily());
    noteShape(roots, topIsLink || (tops.size() == 1 && takesAll));
    roots.forEach(root -> notes.carried(root.origin(), "qdiscs"));
    tops.forEach(top -> notes.carried(top.origin(), "classes"));
    return Optional.of(
        new ShapedDirection(
            device.name,
            false,
            linkBps,
            limits,
            rules,
            fallback,
            queues,
            qdiscs.overhead(),
            first.origin()));
  }

  /** A leaf's own qdisc may shape too. */
  private long capBps(HtbClass htbClass) {
    return isLeaf(htbClass.id())
        ? qdiscs.capped(htbClass.id(), htbClass.capBps())
        : htbClass.capBps();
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
      notes.leftOut(htbClass.origin(), "the classes of an HTB inside another HTB are left out");
      return false;
    }
    return true;
  }

  private Qdisc qdisc(int id) {
    Origin origin = childrenOf(id).get(0).origin();
    return device.qdiscs.getOrDefault(
        id, new Qdisc(id, TcDevice.ROOT, "htb", 0, 0, Qdisc.USUAL_R2Q, new QdiscOptions(), origin));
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
    long capBps = capBps(htbClass);
    qdiscs.cakeBelow(htbClass.id()).ifPresent(cake -> queues.put(name, cake));
    notes.carried(htbClass.origin(), "classes");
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
    int id = qdisc.id() | (isInDecimal(qdisc) ? qdisc.decimalMinor() : qdisc.defaultMinor());
    return isLeaf(id) ? TcText.name(id) : ShapedDirection.UNSHAPED;
  }

  /** Most versions list the default in hex, the older ones with no 0x. A few list it in decimal. */
  private boolean isInDecimal(Qdisc qdisc) {
    return qdisc.decimalMinor() != 0
        && (device.isListedInDecimal
            || (isLeaf(qdisc.id() | qdisc.decimalMinor())
                && !isLeaf(qdisc.id() | qdisc.defaultMinor())));
  }

  private void noteDefault(Qdisc qdisc) {
    String hex = TcText.name(qdisc.id() | qdisc.defaultMinor());
    String decimal = TcText.name(qdisc.id() | qdisc.decimalMinor());
    if (!device.isListedInDecimal
        && !hex.equals(decimal)
        && isLeaf(qdisc.id() | qdisc.decimalMinor())) {
      notes.add(
          qdisc.origin(),
          isInDecimal(qdisc)
              ? "default %d names no class in hex, but in decimal it is %s, as some versions of tc list it; that was taken"
                  .formatted(qdisc.decimalMinor(), decimal)
              : "default %d was taken as hex, for %s. If this tc lists it in decimal, it is %s: write default 0x%x"
                  .formatted(qdisc.decimalMinor(), hex, decimal, qdisc.decimalMinor()));
    } else if (qdisc.defaultMinor() != 0 && fallback(qdisc).equals(ShapedDirection.UNSHAPED)) {
      notes.add(
          qdisc.origin(), "the default, " + hex + ", is not a leaf class, so it caps nothing");
    }
  }

  private void readFilters(List<Qdisc> roots, Origin origin) {
    try {
      device.filtersByQdisc.forEach(
          (id, ofQdisc) -> filters.putAll(id == TcDevice.INGRESS ? Map.of() : ofQdisc.inOrder()));
      Map<Integer, List<Reached>> unused = new LinkedHashMap<>(filters);
      roots.forEach(qdisc -> addRules(qdisc, qdisc.id(), FilterCondition.ALWAYS, 0, unused));
      unused.forEach(
          (parent, list) -> {
            String message =
                "no filter leads to " + TcText.name(parent) + ", so its own are left out";
            list.forEach(reached -> notes.leftOut(reached.filter().origin, message));
          });
    } catch (UnreadableException refusal) {
      throw new BadInputException(origin, refusal.reason());
    }
  }

  /** A filter that names an inner class hands the packet to the filters of that class. */
  private void addRules(
      Qdisc qdisc, int parent, FilterCondition way, int level, Map<Integer, List<Reached>> unused) {
    unused.remove(parent);
    for (Reached reached : filters.getOrDefault(parent, List.of())) {
      if (level > MOST_LEVELS || rules.size() > Limits.MAX_SESSIONS) {
        throw new UnreadableException(
            "the filters lead to each other in a circle, or in too many ways");
      }
      Filter filter = reached.filter();
      if (filter.policeBps > 0 || filter.redirectDevice != null) {
        notes.leftOut(
            filter.origin, "policing or redirecting in an HTB filter is not carried over");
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

  /** Returns the sum of the rates of the leaves, which HTB gives them whatever lies above. */
  private long noteOverbooking(HtbClass htbClass) {
    if (isLeaf(htbClass.id())) {
      return Math.min(htbClass.rateBps(), htbClass.ceilBps());
    }
    long leavesBps = childrenOf(htbClass.id()).stream().mapToLong(this::noteOverbooking).sum();
    if (leavesBps > htbClass.capBps()) {
      notes.approximated(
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
        notes.approximated(
            leaf.origin(),
            "prio has no equivalent: Weir shares spare capacity by weight, with no class first");
      }
    }
  }

  private void noteShape(List<Qdisc> roots, boolean hasOneTop) {
    Qdisc first = roots.get(0);
    if (roots.size() > 1) {
      notes.approximated(
          first.origin(),
          "several HTB qdiscs were read as one. If LibreQoS made them, use weir import libreqos");
    }
    if (!hasOneTop) {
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
