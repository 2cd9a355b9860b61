package weir.config.tc.convert;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import weir.config.account.ImportNotes;
import weir.config.tc.convert.ShapedDirection.ClassRates;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.FilterTables;
import weir.config.tc.state.TcDevice;
import weir.config.tc.state.TcDevice.Qdisc;
import weir.config.tc.state.TcText;
import weir.policy.Link.Overhead;

/** The qdiscs of an interface other than HTB: those that shape all they are given, and the rest. */
final class Qdiscs {
  private static final int MOST_IN_SERIES = 8;
  private static final int MOST_BANDS = 16;
  private static final Set<String> SHAPERS = Set.of("tbf", "netem", "cake");
  private static final Set<String> PLAIN_QUEUES =
      Set.of(
          "sfq", "fq", "fq_codel", "codel", "pfifo", "bfifo", "pfifo_fast", "red", "pie", "fq_pie");
  private static final Set<String> UNREMARKABLE = Set.of("htb", "mq", "noqueue", "noop");

  private final TcDevice device;
  private final ImportNotes notes;

  Qdiscs(TcDevice device, ImportNotes notes) {
    this.device = device;
    this.notes = notes;
  }

  /** The interface as one rate, if TBF, netem or CAKE at its root sets one; or else its bands. */
  Optional<ShapedDirection> withoutClasses() {
    return series(TcDevice.ROOT).stream()
        .filter(qdisc -> qdisc.options().rateBps > 0)
        .findFirst()
        .map(
            shaper ->
                new ShapedDirection(
                    device.name,
                    false,
                    capped(TcDevice.ROOT, Long.MAX_VALUE),
                    List.of(),
                    List.of(),
                    ShapedDirection.ANY,
                    cakeBelow(TcDevice.ROOT)
                        .map(cake -> Map.of(ShapedDirection.ANY, cake))
                        .orElse(Map.of()),
                    overhead(),
                    shaper.origin()))
        .or(() -> device.qdiscOn(TcDevice.ROOT).flatMap(this::bands));
  }

  /** The bands of a prio qdisc that have a shaper below them, as capped classes. */
  private Optional<ShapedDirection> bands(Qdisc root) {
    Map<Integer, ClassRates> caps = new LinkedHashMap<>();
    for (int band : bandIds(root)) {
      long capBps = capped(band, Long.MAX_VALUE);
      if (capBps < Long.MAX_VALUE) {
        caps.put(
            band,
            new ClassRates(
                TcText.name(band), null, 0, capBps, ClassRates.LEAST_QUANTUM_BYTES, root.origin()));
      }
    }
    if (caps.isEmpty()) {
      return Optional.empty();
    }
    IntFunction<String> leaf = id -> caps.containsKey(id) ? TcText.name(id) : ShapedDirection.ANY;
    List<LeafRule> rules = new ArrayList<>();
    FilterTables filters = device.filtersByQdisc.get(root.id());
    if (filters != null) {
      notes.attempt(
          root.origin(),
          () ->
              filters
                  .inOrder()
                  .getOrDefault(root.id(), List.of())
                  .forEach(
                      to ->
                          rules.add(
                              new LeafRule(
                                  to.condition(),
                                  leaf.apply(to.filter().classId),
                                  to.filter().origin))));
      notes.throwErrors();
    }
    String fallback = leaf.apply(root.id() | (1 + root.options().usualBand));
    return Optional.of(
        new ShapedDirection(
            device.name,
            false,
            0,
            List.copyOf(caps.values()),
            rules,
            fallback,
            Map.of(),
            overhead(),
            root.origin()));
  }

  private static List<Integer> bandIds(Qdisc root) {
    int count = root.kind().equals("prio") ? MOST_BANDS : 0;
    return IntStream.rangeClosed(1, count).mapToObj(minor -> root.id() | minor).toList();
  }

  /** The lowest of the rate and those of the qdiscs below this class, or at the root. */
  long capped(int parent, long rateBps) {
    long lowestBps = rateBps;
    for (Qdisc qdisc : series(parent)) {
      long ownBps = qdisc.options().rateBps;
      lowestBps = ownBps > 0 ? Math.min(lowestBps, ownBps) : lowestBps;
    }
    return lowestBps;
  }

  Optional<Qdisc> cakeBelow(int parent) {
    return series(parent).stream().filter(qdisc -> qdisc.kind().equals("cake")).findFirst();
  }

  Overhead overhead() {
    return series(TcDevice.ROOT).stream()
        .map(qdisc -> qdisc.options().overhead())
        .filter(overhead -> !overhead.equals(Overhead.NONE))
        .findFirst()
        .orElse(Overhead.NONE);
  }

  /** Accounts for every qdisc but HTB, given which classes are leaves. */
  void noteOthers(IntPredicate isLeaf) {
    Set<Integer> inForce = new HashSet<>();
    series(TcDevice.ROOT).forEach(qdisc -> inForce.add(qdisc.id()));
    Set<Integer> atRoot = Set.copyOf(inForce);
    device.classes.keySet().stream()
        .filter(isLeaf::test)
        .forEach(leaf -> series(leaf).forEach(qdisc -> inForce.add(qdisc.id())));
    if (device.classes.isEmpty()) {
      device.qdiscOn(TcDevice.ROOT).stream()
          .flatMap(root -> bandIds(root).stream())
          .forEach(band -> series(band).forEach(qdisc -> inForce.add(qdisc.id())));
    }
    for (Qdisc qdisc : device.qdiscs.values()) {
      String kind = qdisc.kind();
      if (SHAPERS.contains(kind) && inForce.contains(qdisc.id())) {
        notes.carried(qdisc.origin(), "qdiscs");
        if (!atRoot.contains(qdisc.id()) && !qdisc.options().overhead().equals(Overhead.NONE)) {
          notes.leftOut(qdisc.origin(), "a leaf's overhead is not carried over: see link.overhead");
        }
      } else if (PLAIN_QUEUES.contains(kind)) {
        if (inForce.contains(qdisc.id()) && qdisc.parent() != TcDevice.ROOT) {
          notes.approximated(
              qdisc.origin(),
              "the leaf qdisc " + kind + " gives way to Weir's own queue, fq-codel");
        }
      } else if (kind.equals("prio")) {
        notes.leftOut(
            qdisc.origin(),
            "the qdisc \"prio\" has no equivalent; queue.tiers gives priority by DSCP");
      } else if (SHAPERS.contains(kind)) {
        notes.leftOut(
            qdisc.origin(), "this " + kind + " and its rate are left out, like the qdisc above it");
      } else if (!UNREMARKABLE.contains(kind)) {
        notes.leftOut(qdisc.origin(), "the qdisc " + quote(kind) + " has no equivalent");
      }
    }
  }

  /**
   * The qdiscs that all traffic passes below a class or the interface. TBF and netem have one
   * child.
   */
  private List<Qdisc> series(int parent) {
    List<Qdisc> series = new ArrayList<>();
    Optional<Qdisc> next = device.qdiscOn(parent);
    while (next.isPresent() && series.size() < MOST_IN_SERIES) {
      Qdisc qdisc = next.get();
      series.add(qdisc);
      next =
          qdisc.kind().equals("tbf") || qdisc.kind().equals("netem")
              ? device.qdiscOn(qdisc.id() | 1).or(() -> device.qdiscOn(qdisc.id()))
              : Optional.empty();
    }
    return series;
  }
}
