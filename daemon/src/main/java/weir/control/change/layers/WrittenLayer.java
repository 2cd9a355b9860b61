package weir.control.change.layers;

import static weir.control.change.RefusedChangeException.Reason.CONFLICT;
import static weir.control.change.RefusedChangeException.Reason.UNKNOWN_NAME;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.HeapBudget;
import weir.control.change.RefusedChangeException;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * The groups and sessions of the files and of the API, with the addresses that are lent to them.
 */
public final class WrittenLayer {
  private static final Origin BOUND = new Origin("bound address", 0);

  private final Policy files;
  private final WrittenMembers members;
  private final Journal journal;
  private final Observer observer;

  /** The names that the API made, each with its rank in the order of making. */
  private final Map<String, Long> made = new HashMap<>();

  private final Map<String, Long> madeWithRules = new HashMap<>();
  private final Map<Prefix, String> bindings = new LinkedHashMap<>();
  private final List<String> filesWithRules;
  private long nextRank;

  /** Hears of every step, and of its undoing. */
  interface Observer {
    void onGroup(String name);

    void onSession(String name, @Nullable Session former, @Nullable Session next);
  }

  WrittenLayer(Policy files, Journal journal, Observer observer) {
    this.files = files;
    this.journal = journal;
    this.observer = observer;
    members = new WrittenMembers(files);
    filesWithRules =
        files.sessions().stream().filter(WrittenLayer::hasRule).map(Session::name).toList();
  }

  public Policy files() {
    return files;
  }

  public WrittenMembers members() {
    return members;
  }

  public boolean isFromFiles(String name) {
    return members.has(name) && !made.containsKey(name);
  }

  /** What schedules, quotas and lent addresses add to the heap that the members need. */
  public long extraHeapBytes() {
    return members.extraHeapBytes() + bindings.size() * HeapBudget.BINDING_BYTES;
  }

  /** Whether anything is here that the files do not say. */
  boolean hasAdditions() {
    return !made.isEmpty() || !bindings.isEmpty();
  }

  public boolean isMade(String name) {
    return made.containsKey(name);
  }

  /** What the API made, oldest first. */
  public List<String> madeNames() {
    return inOrder(made);
  }

  /** The sessions that have match rules, in the order that those are tried. */
  List<String> ruleOwners() {
    return Stream.concat(filesWithRules.stream(), inOrder(madeWithRules).stream()).toList();
  }

  /** The names of all sessions but {@code default}, the files' first. */
  Stream<String> sessionNames() {
    return Stream.concat(
        files.sessions().stream().map(Session::name),
        madeNames().stream().filter(name -> members.group(name) == null));
  }

  public Map<Prefix, String> bindings() {
    return bindings;
  }

  public void put(Session session) {
    String name = session.name();
    requireNotFromFiles(name);
    if (members.group(name) != null) {
      throw new RefusedChangeException(CONFLICT, quote(name) + " is a group; choose another name");
    }
    Session former = members.session(name);
    List<Selector> selectors = new ArrayList<>(session.selectors());
    if (former != null) {
      former.selectors().stream().filter(WrittenLayer::isBound).forEach(selectors::add);
    }
    Long rank = made.getOrDefault(name, nextRank++);
    journal.set(made, name, rank);
    journal.set(madeWithRules, name, hasRule(session) ? rank : null);
    boolean hasNoneBound = selectors.size() == session.selectors().size();
    replace(name, former, hasNoneBound ? session : session.withSelectors(List.copyOf(selectors)));
  }

  void removeSession(String name) {
    Session former = requireSession(name);
    requireNotFromFiles(name);
    for (Selector selector : former.selectors()) {
      if (isBound(selector)) {
        journal.set(bindings, ((Selector.Ip) selector).prefix(), null);
      }
    }
    journal.set(made, name, null);
    journal.set(madeWithRules, name, null);
    replace(name, former, null);
  }

  public void put(Group group) {
    String name = group.name();
    requireNotFromFiles(name);
    if (members.session(name) != null) {
      throw new RefusedChangeException(
          CONFLICT, quote(name) + " is a session; choose another name");
    }
    journal.set(made, name, made.getOrDefault(name, nextRank++));
    replace(name, members.group(name), group);
  }

  void removeGroup(String name) {
    Group former = members.group(name);
    if (former == null) {
      throw new RefusedChangeException(UNKNOWN_NAME, "there is no group " + quote(name));
    }
    requireNotFromFiles(name);
    journal.set(made, name, null);
    replace(name, former, null);
  }

  void bind(Prefix address, String name) {
    if (requireSession(name).name().equals(Session.DEFAULT_NAME)) {
      throw new RefusedChangeException(
          CONFLICT, "\"default\" takes what nothing matches, so it has no addresses");
    }
    if (!name.equals(bindings.get(address))) {
      unbind(address);
      Session former = requireSession(name);
      List<Selector> selectors = new ArrayList<>(former.selectors());
      selectors.add(new Selector.Ip(address, BOUND));
      journal.set(bindings, address, name);
      replace(name, former, former.withSelectors(List.copyOf(selectors)));
    }
  }

  void unbind(Prefix address) {
    String name = bindings.get(address);
    if (name != null) {
      Session former = requireSession(name);
      List<Selector> selectors = new ArrayList<>(former.selectors());
      selectors.remove(new Selector.Ip(address, BOUND));
      journal.set(bindings, address, null);
      replace(name, former, former.withSelectors(List.copyOf(selectors)));
    }
  }

  /** The session as it was given, without the addresses that are lent to it. */
  public @Nullable Session unbound(String name) {
    Session session = members.session(name);
    return session == null
            || bindings.isEmpty()
            || session.selectors().stream().noneMatch(WrittenLayer::isBound)
        ? session
        : session.withSelectors(session.selectors().stream().filter(s -> !isBound(s)).toList());
  }

  static boolean hasRule(Session session) {
    for (int i = 0; i < session.selectors().size(); i++) {
      if (session.selectors().get(i) instanceof Selector.Match) {
        return true;
      }
    }
    return false;
  }

  private void replace(String name, @Nullable Session former, @Nullable Session next) {
    members.replace(former, next);
    observer.onSession(name, former, next);
    journal.onUndo(
        () -> {
          members.replace(next, former);
          observer.onSession(name, next, former);
        });
  }

  private void replace(String name, @Nullable Group former, @Nullable Group next) {
    members.replace(former, next);
    observer.onGroup(name);
    journal.onUndo(
        () -> {
          members.replace(next, former);
          observer.onGroup(name);
        });
  }

  private Session requireSession(String name) {
    Session session = members.session(name);
    if (session == null) {
      throw new RefusedChangeException(UNKNOWN_NAME, "there is no session " + quote(name));
    }
    return session;
  }

  private void requireNotFromFiles(String name) {
    if (isFromFiles(name)) {
      Group group = members.group(name);
      Origin origin = group != null ? group.origin() : requireSession(name).origin();
      throw new RefusedChangeException(
          CONFLICT, "%s belongs to the configuration (%s)".formatted(quote(name), origin));
    }
  }

  private static boolean isBound(Selector selector) {
    return selector.origin().equals(BOUND);
  }

  private static List<String> inOrder(Map<String, Long> ranks) {
    return ranks.entrySet().stream()
        .sorted(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .toList();
  }
}
