package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import weir.config.tc.ImportNotes;
import weir.config.tc.TcInputException;
import weir.config.tc.state.TcDevice.Qdisc;

/** Plays tc commands, and so holds what the kernel would hold after them. */
public final class TcState {
  private static final int FIRST_AUTOMATIC_QDISC = 0x8001 << 16;
  private static final int CLSACT_EGRESS = 0xffff_fff3;

  private final Map<String, TcDevice> devices = new LinkedHashMap<>();
  private final ImportNotes notes;

  /** The words that come before the kind, in any order. Zero and empty mean not given. */
  private static final class CommandHead {
    String device = "";
    String handle = "";
    String protocol = "all";
    String kind = "";
    int parent;
    int classId;
    int priority;
    boolean isInMainChain = true;
  }

  public TcState(ImportNotes notes) {
    this.notes = notes;
  }

  public Collection<TcDevice> devices() {
    return devices.values();
  }

  public void play(CommandWords words) {
    notes.attempt(words.origin(), () -> command(words));
  }

  private void command(CommandWords words) {
    String object = words.nextOf("qdisc", "class", "filter");
    if (!object.matches("qdisc|class|filter")) {
      notes.add(words.origin(), quote("tc " + object) + " has no equivalent");
      return;
    }
    String verb =
        words.hasNext()
            ? words.nextOf("add", "change", "replace", "delete", "show", "list", "lst", "get")
            : "show";
    if (verb.matches("show|list|lst|ls|get|help")) {
      return;
    }
    if (!verb.matches("add|change|replace|delete")) {
      throw new TcInputException("tc " + object + " has no command " + quote(verb));
    }
    CommandHead head = head(words);
    TcDevice device = devices.computeIfAbsent(head.device, TcDevice::new);
    switch (object) {
      case "qdisc" -> qdisc(verb, device, head, words);
      case "class" -> htbClass(verb, device, head, words);
      default -> filter(verb, device, head, words);
    }
  }

  private CommandHead head(CommandWords words) {
    var head = new CommandHead();
    while (words.hasNext() && head.kind.isEmpty()) {
      String word = words.nextOf("preference", "priority", "protocol");
      switch (word) {
        case "dev" -> head.device = words.next();
        case "root" -> head.parent = TcDevice.ROOT;
        case "ingress", "clsact" -> head.parent = TcDevice.INGRESS;
        case "egress" -> head.parent = CLSACT_EGRESS;
        case "parent" ->
            head.parent = words.take("root") ? TcDevice.ROOT : TcText.classId(words.next());
        case "handle" -> head.handle = words.next();
        case "classid" -> head.classId = TcText.classId(words.next());
        case "protocol" -> head.protocol = words.next();
        case "preference", "priority" -> head.priority = (int) TcText.number(words.next(), 0xffff);
        case "chain" -> head.isInMainChain = TcText.number(words.next(), MaskedField.most(4)) == 0;
        case "estimator", "est" -> {
          words.next();
          words.next();
        }
        case "stab" -> skipSizeTable(words);
        default -> head.kind = word;
      }
    }
    if (head.device.isEmpty()) {
      throw new TcInputException("the command names no interface: dev NAME is missing");
    }
    return head;
  }

  private void skipSizeTable(CommandWords words) {
    while (words.peek().matches("mtu|mpu|tsize|overhead|linklayer")) {
      words.next();
      words.next();
    }
    notes.add(words.origin(), "the size table (stab) is not carried over: see link.overhead");
  }

  private void qdisc(String verb, TcDevice device, CommandHead head, CommandWords words) {
    if (head.parent != TcDevice.ROOT && TcText.qdiscOf(head.parent) == TcDevice.INGRESS) {
      if (verb.equals("delete")) {
        device.filtersByQdisc.remove(TcDevice.INGRESS);
      }
      return;
    }
    int parent = head.parent == 0 ? TcDevice.ROOT : head.parent;
    if (verb.equals("delete")) {
      if (parent == TcDevice.ROOT) {
        device.clearEgress();
      }
      device.qdiscs.values().removeIf(qdisc -> qdisc.parent() == parent);
      return;
    }
    if (head.kind.isEmpty()) {
      throw new TcInputException(
          "the command does not say which kind of qdisc. Is the file cut off?");
    }
    int id = head.handle.isEmpty() ? 0 : TcText.qdiscId(head.handle);
    if (parent == TcDevice.ROOT && !words.isShown() && !device.qdiscs.isEmpty()) {
      if (!verb.equals("replace") || id == device.rootId()) {
        notes.add(
            words.origin(), "left out: the kernel keeps the root qdisc that is already there");
        return;
      }
      device.clearEgress();
    }
    if (id == 0) {
      id = FIRST_AUTOMATIC_QDISC + (device.qdiscs.size() << 16);
    }
    device.qdiscs.putIfAbsent(id, readQdisc(id, parent, head.kind, words));
  }

  private static Qdisc readQdisc(int id, int parent, String kind, CommandWords words) {
    int defaultMinor = 0;
    int r2q = Qdisc.USUAL_R2Q;
    while (kind.equals("htb") && words.hasNext()) {
      String option = words.nextOf("r2q", "default", "direct_qlen", "offload");
      switch (option) {
        case "default" ->
            defaultMinor = (int) TcText.hex(words.next(), MaskedField.most(4)) & 0xffff;
        case "r2q" -> r2q = (int) Math.max(1, TcText.decimal(words.next(), Integer.MAX_VALUE));
        case "direct_qlen" -> words.next();
        case "offload" -> {}
        default -> throw new TcInputException("an HTB qdisc has no option " + quote(option));
      }
    }
    return new Qdisc(id, parent, kind, defaultMinor, r2q, words.origin());
  }

  private void htbClass(String verb, TcDevice device, CommandHead head, CommandWords words) {
    int qdisc = TcText.qdiscOf(head.classId);
    if (qdisc == 0) {
      qdisc = head.parent == 0 || head.parent == TcDevice.ROOT ? 0 : TcText.qdiscOf(head.parent);
    }
    int id = (qdisc == 0 ? device.rootId() : qdisc) | head.classId;
    if (id == TcText.qdiscOf(id)) {
      throw new TcInputException("the class needs a classid, such as 1:10");
    }
    if (verb.equals("delete")) {
      if (device.classes.values().stream().noneMatch(other -> other.parent() == id)) {
        device.classes.remove(id);
      }
    } else if (head.kind.equals("htb")) {
      int major = TcText.qdiscOf(id);
      int parent = head.parent == TcDevice.ROOT ? major : major | (head.parent & 0xffff);
      put(verb, device, HtbClass.read(id, parent, words, notes), words);
    } else if (head.kind.isEmpty()) {
      throw new TcInputException(
          "the command does not say which kind of class. Is the file cut off?");
    } else {
      notes.add(words.origin(), "a class of the kind " + quote(head.kind) + " is not read");
    }
  }

  private void put(String verb, TcDevice device, HtbClass next, CommandWords words) {
    String name = "class " + TcText.name(next.id());
    HtbClass old = device.classes.get(next.id());
    if (old == null ? verb.equals("change") : verb.equals("add")) {
      String cause = old == null ? "does not exist" : "was already made at " + old.origin();
      notes.add(
          words.origin(), "the kernel refuses this, so it is left out: " + name + " " + cause);
    } else if (old != null) {
      device.classes.put(next.id(), next.withParent(old.parent()));
    } else if (words.isShown() || next.isTopLevel() || device.classes.containsKey(next.parent())) {
      device.classes.put(next.id(), next);
    } else {
      notes.add(
          words.origin(),
          "the parent of " + name + " does not exist, so tc makes it a top-level class");
      device.classes.put(next.id(), next.withParent(TcText.qdiscOf(next.id())));
    }
  }

  private void filter(String verb, TcDevice device, CommandHead head, CommandWords words) {
    if (head.parent == CLSACT_EGRESS || !head.isInMainChain) {
      notes.add(words.origin(), "filters on the egress hook or in other chains are not read");
      return;
    }
    int parent = head.parent == 0 || head.parent == TcDevice.ROOT ? device.rootId() : head.parent;
    int qdisc = TcText.qdiscOf(parent) == 0 ? device.rootId() : TcText.qdiscOf(parent);
    var place =
        new FilterTables.FilterHead(
            qdisc == TcDevice.INGRESS ? qdisc : qdisc | parent,
            head.priority,
            head.protocol,
            head.handle);
    FilterTables filters =
        device.filtersByQdisc.computeIfAbsent(qdisc, id -> new FilterTables(notes));
    if (verb.equals("delete")) {
      filters.delete(place);
    } else if (head.kind.isEmpty()) {
      throw new TcInputException(
          "the command does not say which kind of filter. Is the file cut off?");
    } else {
      filters.add(place, head.kind, words);
    }
  }
}
