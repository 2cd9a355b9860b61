package weir.config.tc.state;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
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

  /** A qdisc of any kind. Only HTB has a default class and an r2q. */
  public record Qdisc(int id, int parent, String kind, int defaultMinor, int r2q, Origin origin) {
    public static final int USUAL_R2Q = 10;
  }

  TcDevice(String name) {
    this.name = name;
  }

  /** The handle of the root qdisc. Output that leaves the qdiscs out most likely means 1:. */
  int rootId() {
    return qdiscs.values().stream()
        .filter(qdisc -> qdisc.parent() == ROOT)
        .mapToInt(Qdisc::id)
        .findFirst()
        .orElse(1 << 16);
  }

  void clearEgress() {
    qdiscs.clear();
    classes.clear();
    filtersByQdisc.keySet().removeIf(id -> id != INGRESS);
  }
}
