package weir.policy;

import static java.util.Objects.requireNonNull;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * The class hierarchy of a valid policy: its members and their node numbers, which are the same in
 * both directions. It never changes.
 *
 * <p>In a new outline the link comes first, then the groups, {@code default}, the other sessions,
 * and last the places for hosts. An {@linkplain #edit edited} one keeps every number, and gives a
 * new member one that was freed, or else the next. Ask it the {@link #kind} of a node.
 *
 * <p>A per-host session is an inner node over a run of equal places, kept whether or not a host
 * holds them, so that a new host changes nobody's rate. The first of the run is the overflow
 * session. An override may put a plain session beside the run, for one host.
 */
public final class Outline {
  public static final int NO_NODE = -1;

  final MemberIndex members;
  final PlaceRuns places;
  final Numbering numbering;
  final int[] ruleNodes;
  private final Policy policy;
  private final int[] changedNodes;

  /**
   * The nodes below one per-host session.
   *
   * @param count how many hosts fit, at the nodes that follow {@code overflowNode}
   */
  public record HostPlaces(int sessionNode, PerHost perHost, int overflowNode, int count) {}

  /** What a node stands for. */
  @API(status = INTERNAL)
  public enum Kind {
    LINK,
    GROUP,
    SESSION,
    PLACE,
    FREE
  }

  /** What an outline has in common with all its edits. */
  static final class Numbering {

    int defaultNode;
    int firstPlace;
  }

  public Outline(Policy policy) {
    this.policy = policy;
    members = new MemberIndex(policy.groups().size() + policy.sessions().size() + 1);
    places = new PlaceRuns();
    numbering = new Numbering();
    changedNodes = new int[0];
    Map<String, Group> groupsByName = new HashMap<>();
    policy.groups().forEach(group -> groupsByName.put(group.name(), group));
    policy.groups().forEach(group -> number(group, groupsByName));
    numbering.defaultNode = members.add(policy.fallback());
    policy.sessions().forEach(members::add);
    numbering.firstPlace = members.size();
    IntStream.Builder withRules = IntStream.builder();
    for (int node = defaultNode(); node < numbering.firstPlace; node++) {
      Session session = session(node);
      if (hasRule(session)) {
        withRules.add(node);
      }
      if (session.perHost() != null) {
        places.add(node, session.perHost(), hostCount(session, session.perHost()), members);
      }
    }

    ruleNodes = withRules.build().toArray();
  }

  Outline(
      Policy policy,
      MemberIndex members,
      PlaceRuns places,
      Numbering numbering,
      int[] ruleNodes,
      int[] changed) {
    this.places = places;
    this.policy = policy;
    this.members = members;
    this.numbering = numbering;
    this.ruleNodes = ruleNodes;
    changedNodes = changed;
  }

  /**
   * The outline after an edit, at a cost that goes with the edit. One that changes how many places
   * a session has or how it tells hosts apart, or changes the link's overhead, numbers everything
   * anew.
   *
   * @throws IllegalArgumentException if a name or a parent is unknown, or a group is inside itself
   */
  @API(status = INTERNAL)
  public Outline edit(PolicyEdit edit) {
    return new OutlineEditor(this).apply(edit);
  }

  /** The outline of another policy, with the numbers of this one if little differs. */
  @API(status = INTERNAL)
  public Outline reload(Policy next) {
    return new OutlineEditor(this).become(next);
  }

  /** Whether both come by edits from one outline, so that their numbers can be compared. */
  @API(status = INTERNAL)
  public boolean sharesNodesWith(Outline other) {
    return numbering.equals(other.numbering);
  }

  /** What the last edit put, parents first, and then what it removed, children first. */
  @API(status = INTERNAL)
  public int[] changedNodes() {
    return changedNodes.clone();
  }

  /** Differs when a node has gone to another member, between outlines that share their nodes. */
  @API(status = INTERNAL)
  public int serial(int node) {
    return members.serial(node);
  }

  /** After an edit, its lists of members are made when first read, at a cost of O(size). */
  public Policy policy() {
    return policy;
  }

  /** The number of nodes, places for hosts and free nodes included. */
  public int size() {
    return members.size();
  }

  /** In a new outline, the number of nodes before the places for hosts. */
  public int namedSize() {
    return numbering.firstPlace;
  }

  /** In a new outline, the nodes between the root and this one are the groups. */
  public int firstSessionNode() {
    return numbering.defaultNode;
  }

  public int defaultNode() {
    return numbering.defaultNode;
  }

  @API(status = INTERNAL)
  public Kind kind(int node) {
    Object member = members.get(node);
    if (member != null) {
      return member instanceof Session ? Kind.SESSION : Kind.GROUP;
    }
    if (places.isPlace(node)) {
      return Kind.PLACE;
    }
    return node == Tree.ROOT ? Kind.LINK : Kind.FREE;
  }

  /** Parents come first. */
  @API(status = INTERNAL)
  public int[] groupNodes() {
    int[] nodes =
        IntStream.range(0, size())
            .filter(node -> kind(node) == Kind.GROUP)
            .limit(members.groupCount())
            .toArray();
    boolean isInOrder = Arrays.stream(nodes).allMatch(node -> members.parent(node) < node);
    return isInOrder
        ? nodes
        : Arrays.stream(nodes)
            .boxed()
            .sorted(Comparator.comparingInt(node -> OutlineEditor.depth(members, node)))
            .mapToInt(Integer::intValue)
            .toArray();
  }

  /** The first is {@code default}. */
  @API(status = INTERNAL)
  public int[] sessionNodes() {
    int[] nodes = new int[sessionCount()];
    int count = 0;
    nodes[count++] = defaultNode();
    for (int node = Tree.ROOT + 1; count < nodes.length; node++) {
      if (node != defaultNode() && members.get(node) instanceof Session) {
        nodes[count++] = node;
      }
    }
    return nodes;
  }

  /** The sessions that have match rules, in the order that those are tried. */
  @API(status = INTERNAL)
  public int[] ruleNodes() {
    return ruleNodes.clone();
  }

  /** The configured sessions, with {@code default}. */
  @API(status = INTERNAL)
  public int sessionCount() {
    return members.sessionCount();
  }

  public Group group(int node) {
    return (Group) requireNonNull(members.get(node));
  }

  public Session session(int node) {
    return (Session) requireNonNull(members.get(node));
  }

  /** The name of a group or a configured session. */
  public String name(int node) {
    return members.name(node);
  }

  /** The node of a group or session, or {@link #NO_NODE}. */
  public int node(String name) {
    return members.node(name);
  }

  /** In the order of their sessions' nodes. */
  public List<HostPlaces> hostPlaces() {
    return places.all();
  }

  /** Null unless there is a per-host session at the node. */
  @API(status = INTERNAL)
  public @Nullable HostPlaces hostPlaces(int sessionNode) {
    return places.of(sessionNode);
  }

  /** The rates of one direction, for ports whose longest frame has this length. */
  public Tree tree(Direction direction, int frameLengthBytes) {
    return OutlineTrees.build(this, direction, frameLengthBytes);
  }

  /** The same, from the tree of the outline that was edited, at a cost that goes with the edit. */
  @API(status = INTERNAL)
  public Tree tree(Direction direction, Tree previous) {
    return OutlineTrees.edit(this, direction, previous);
  }

  /** Whether every frame reaches a session of the same name under both. It costs O(size). */
  @API(status = INTERNAL)
  public boolean selectsLike(Outline other) {
    return Likeness.selectAlike(this, other);
  }

  /** How many places a per-host session takes, the overflow session aside. */
  public static int hostCount(Session session, PerHost perHost) {
    return (int) Math.min(OutlineTrees.addressCount(session, perHost), perHost.limit());
  }

  static boolean hasRule(@Nullable Object member) {
    if (member instanceof Session session) {
      for (int i = 0; i < session.selectors().size(); i++) {
        if (session.selectors().get(i) instanceof Selector.Match) {
          return true;
        }
      }
    }
    return false;
  }

  private void number(Group group, Map<String, Group> groupsByName) {
    if (node(group.name()) != NO_NODE) {
      return;
    }
    if (group.parent() != null) {
      number(requireNonNull(groupsByName.get(group.parent())), groupsByName);
    }
    members.add(group);
  }
}
