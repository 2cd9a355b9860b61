package weir.config.tc.state;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import weir.policy.Origin;

/** What tc has attached to one interface. */
public final class TcDevice {
  /** The parent that stands for the interface itself. */
  public static final int ROOT = -1;

  public static final int INGRESS = 0xffff_0000;

  public final String name;
  public final Map<Integer, Qdisc> qdiscs = new LinkedHashMap<>();
  public final Map<Integer, HtbClass> classes = new TreeMap<>(Integer::compareUnsigned);
  public final Map<Integer, FilterTables> filtersByQdisc = new HashMap<>();
  private final Map<Integer, Qdisc> qdiscsByParent = new HashMap<>();

  /** Whether it is known to have an ingress qdisc. */
  public boolean hasIngress;

  /** Whether the listing is from a tc that prints no class's prio, and the default in decimal. */
  public boolean isListedInDecimal;

  /**
   * A qdisc of any kind. Only HTB has a default class and an r2q.
   *
   * @param decimalMinor the default class if a listing's bare digits are decimal, and otherwise 0
   */
  public record Qdisc(
      int id,
      int parent,
      String kind,
      int defaultMinor,
      int decimalMinor,
      int r2q,
      QdiscOptions options,
      Origin origin) {
    public static final int USUAL_R2Q = 10;
  }

  TcDevice(String name) {
    this.name = name;
  }

  /** The handle of the root qdisc. Output that leaves the qdiscs out most likely means 1:. */
  int rootId() {
    return qdiscOn(ROOT).map(Qdisc::id).orElse(1 << 16);
  }

  /** The qdisc that hangs on this class, or on the interface. */
  public Optional<Qdisc> qdiscOn(int parent) {
    return Optional.ofNullable(qdiscsByParent.get(parent));
  }

  void attach(Qdisc qdisc) {
    detach(qdisc.parent());
    qdiscs.put(qdisc.id(), qdisc);
    qdiscsByParent.put(qdisc.parent(), qdisc);
  }

  void detach(int parent) {
    qdiscOn(parent).ifPresent(old -> qdiscs.remove(old.id()));
    qdiscsByParent.remove(parent);
  }

  void clearEgress() {
    qdiscs.clear();
    qdiscsByParent.clear();
    classes.clear();
    filtersByQdisc.keySet().removeIf(id -> id != INGRESS);
  }
}
