package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.state.TcDevice.Qdisc;

/** Plays tc commands, and so holds what the kernel would hold after them. */
public final class TcState {
  private static final int FIRST_AUTOMATIC_QDISC = 0x8001 << 16;
  private static final int CLSACT_EGRESS = 0xffff_fff3;
  private static final Set<String> OBJECTS = Set.of("qdisc", "class", "filter");
  private static final Set<String> READING_VERBS =
      Set.of("show", "list", "lst", "ls", "get", "help");
  private static final Set<String> WRITING_VERBS = Set.of("add", "change", "replace", "delete");

  private final Map<String, TcDevice> devices = new LinkedHashMap<>();
  private final ImportNotes notes;

  /** The words that come before the kind, in any order. Zero and empty mean not given. */
  private static final class CommandHead {
    String device = "";
    String handle = "";
    String protocol = "all";
    String kind = "";
    final QdiscOptions options = new QdiscOptions();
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

  public Optional<TcDevice> device(String name) {
    return Optional.ofNullable(devices.get(name));
  }

  public void play(CommandWords words) {
    notes.attempt(words.origin(), () -> command(words));
  }

  private void command(CommandWords words) {
    String object = words.nextOf("qdisc", "class", "filter");
    if (!OBJECTS.contains(object)) {
      notes.leftOut(words.origin(), quote("tc " + object) + " has no equivalent");
      return;
    }
    String verb =
        words.hasNext()
            ? words.nextOf("add", "change", "replace", "delete", "show", "list", "lst", "get")
            : "show";
    if (READING_VERBS.contains(verb)) {
      return;
    }
    if (!WRITING_VERBS.contains(verb)) {
      throw new UnreadableException("tc " + object + " has no command " + quote(verb));
    }
    CommandHead head = head(words, object.equals("filter"));
    TcDevice device = devices.computeIfAbsent(head.device, TcDevice::new);
    switch (object) {
      case "qdisc" -> qdisc(verb, device, head, words);
      case "class" -> htbClass(verb, device, head, words);
      default -> filter(verb, device, head, words);
    }
  }

  private CommandHead head(CommandWords words, boolean isFilter) {
    var head = new CommandHead();
    while (words.hasNext() && head.kind.isEmpty()) {
      // To a filter, prio is short for priority. To a qdisc it is a kind.
      String word = isFilter ? words.nextOf("preference", "priority", "protocol") : words.next();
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
        case "stab" -> head.options.readSizeTable(words);
        default -> head.kind = word;
      }
    }
    if (head.device.isEmpty()) {
      throw new UnreadableException("the command names no interface: dev NAME is missing");
    }
    return head;
  }

  private void qdisc(String verb, TcDevice device, CommandHead head, CommandWords words) {
    if (head.parent != TcDevice.ROOT && TcText.qdiscOf(head.parent) == TcDevice.INGRESS) {
      device.hasIngress = !verb.equals("delete");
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
      device.detach(parent);
      return;
    }
    if (head.kind.isEmpty()) {
      throw new UnreadableException(
          "the command does not say which kind of qdisc. Is the file cut off?");
    }
    int id = head.handle.isEmpty() ? 0 : TcText.qdiscId(head.handle);
    Qdisc old = words.isShown() ? null : device.qdiscOn(parent).orElse(null);
    boolean isSame = old != null && old.kind().equals(head.kind) && (id == 0 || id == old.id());
    if (old != null && isSame && !verb.equals("add") && !head.kind.equals("htb")) {
      old.options().read(head.kind, words, notes);
      return;
    }
    if (old != null && (!verb.equals("replace") || id == old.id())) {
      String which = parent == TcDevice.ROOT ? "root qdisc" : "qdisc";
      notes.leftOut(
          words.origin(), "left out: the kernel keeps the " + which + " that is already there");
      return;
    }
    if (old != null && parent == TcDevice.ROOT) {
      device.clearEgress();
    }
    for (int tries = 0;
        tries <= 0x7ffe && (id == 0 || (tries > 0 && device.qdiscs.containsKey(id)));
        tries++) {
      id = FIRST_AUTOMATIC_QDISC + ((device.qdiscs.size() + tries) % 0x7ffe << 16);
    }
    Qdisc qdisc = readQdisc(id, parent, head, words);
    if (!device.qdiscs.containsKey(id) || words.isShown()) {
      device.attach(qdisc);
    }
  }

  private Qdisc readQdisc(int id, int parent, CommandHead head, CommandWords words) {
    String kind = head.kind;
    head.options.read(kind, words, notes);
    int defaultMinor = 0;
    int decimalMinor = 0;
    int r2q = Qdisc.USUAL_R2Q;
    while (kind.equals("htb") && words.hasNext()) {
      String option = words.nextOf("r2q", "default", "direct_qlen", "offload");
      switch (option) {
        case "default" -> {
          String minor = words.next();
          defaultMinor = (int) TcText.hex(minor, MaskedField.most(4)) & 0xffff;
          boolean mayBeDecimal = words.isShown() && minor.matches("\\d{1,5}");
          decimalMinor = mayBeDecimal ? Integer.parseInt(minor) & 0xffff : 0;
        }
        case "r2q" -> r2q = (int) Math.max(1, TcText.decimal(words.next(), Integer.MAX_VALUE));
        case "direct_qlen" -> words.next();
        case "offload" -> {}
        default -> throw new UnreadableException("an HTB qdisc has no option " + quote(option));
      }
    }
    return new Qdisc(
        id, parent, kind, defaultMinor, decimalMinor, r2q, head.options, words.origin());
  }

  private void htbClass(String verb, TcDevice device, CommandHead head, CommandWords words) {
    int qdisc = TcText.qdiscOf(head.classId);
    if (qdisc == 0) {
      qdisc = head.parent == 0 || head.parent == TcDevice.ROOT ? 0 : TcText.qdiscOf(head.parent);
    }
    int id = (qdisc == 0 ? device.rootId() : qdisc) | head.classId;
    if (id == TcText.qdiscOf(id)) {
      throw new UnreadableException("the class needs a classid, such as 1:10");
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
      throw new UnreadableException(
          "the command does not say which kind of class. Is the file cut off?");
    } else {
      notes.leftOut(words.origin(), "a class of the kind " + quote(head.kind) + " is not read");
    }
  }

  private void put(String verb, TcDevice device, HtbClass next, CommandWords words) {
    String name = "class " + TcText.name(next.id());
    HtbClass old = device.classes.get(next.id());
    if (old == null ? verb.equals("change") : verb.equals("add")) {
      String cause = old == null ? "does not exist" : "was already made at " + old.origin();
      notes.leftOut(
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
      notes.leftOut(words.origin(), "filters on the egress hook or in other chains are not read");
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
      throw new UnreadableException(
          "the command does not say which kind of filter. Is the file cut off?");
    } else {
      filters.add(place, head.kind, words);
    }
  }
}
