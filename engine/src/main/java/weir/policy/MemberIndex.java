package weir.policy;

import static java.util.Objects.requireNonNull;

import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The groups and sessions of an {@link Outline}, by node and by name. It is written while its
 * outline is made, and never after. A {@link #fork} shares every page that it does not write.
 */
final class MemberIndex {
  private final Pages.Editor<Object> byNode;
  private final NameIndex byName;
  private final IntPages serials;
  private final IntFunction<String> names = this::name;
  private @Nullable FreeNode free;
  private int lastSerial;
  private int size;
  private int sessionCount;
  private int groupCount;

  private record FreeNode(int node, @Nullable FreeNode next) {}

  MemberIndex(int expectedCount) {
    byNode = new Pages<>().edit();
    byName = new NameIndex(expectedCount);
    serials = new IntPages();
    size = Tree.ROOT + 1;
  }

  private MemberIndex(MemberIndex base) {
    byNode = base.byNode.fork();
    byName = base.byName.fork();
    serials = base.serials.fork();
    free = base.free;
    lastSerial = base.lastSerial + 1;
    size = base.size;
    sessionCount = base.sessionCount;
    groupCount = base.groupCount;
  }

  MemberIndex fork() {
    return new MemberIndex(this);
  }

  /** Ends the writing, and lets go of the pages that it replaced, with the members on them. */
  void seal() {
    var unused = byNode.build();
  }

  int size() {
    return size;
  }

  /** With {@code default}. */
  int sessionCount() {
    return sessionCount;
  }

  int groupCount() {
    return groupCount;
  }

  /** A {@link Group}, a {@link Session}, or null. */
  @Nullable Object get(int node) {
    return byNode.get(node);
  }

  int node(String name) {
    return byName.get(name, names);
  }

  String name(int node) {
    Object member = requireNonNull(get(node));
    return member instanceof Session session ? session.name() : ((Group) member).name();
  }

  int parent(int node) {
    Object member = requireNonNull(get(node));
    String parent =
        member instanceof Session session ? session.parent() : ((Group) member).parent();
    return parent == null ? Tree.ROOT : node(parent);
  }

  int serial(int node) {
    return serials.get(node);
  }

  int add(Object member) {
    int node = free == null ? size++ : free.node();
    free = free == null ? null : free.next();
    byNode.set(node, member);
    byName.putIfAbsent(name(node), node, names);
    sessionCount += member instanceof Session ? 1 : 0;
    groupCount += member instanceof Group ? 1 : 0;
    renew(node);
    return node;
  }

  /** With one of the same name and kind. */
  void replace(int node, Object member) {
    byNode.set(node, member);
  }

  /** The node is not given out again before {@link #release}. */
  void remove(int node) {
    byName.remove(name(node), names);
    sessionCount -= get(node) instanceof Session ? 1 : 0;
    groupCount -= get(node) instanceof Group ? 1 : 0;
    byNode.set(node, null);
  }

  void release(int node) {
    free = new FreeNode(node, free);
  }

  /** Sets aside a run of nodes that have no names, and returns the first. */
  int reserve(int count) {
    size += count;
    return size - count;
  }

  /** Marks a node as having gone to a new member, or to a place of one. */
  void renew(int node) {
    if (lastSerial != 0) {
      serials.set(node, lastSerial);
    }
  }
}
