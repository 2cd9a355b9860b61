package weir.policy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Gives a valid policy's members their node numbers, which are the same in both directions.
 *
 * <p>The link comes first, then the groups, {@code default}, the other sessions, and last the
 * places for hosts. A per-host session is an inner node over a run of equal places, kept whether or
 * not a host holds them, so that a new host changes nobody's rate. The first of the run is the
 * overflow session. An override may put a plain session beside the run, for one host.
 */
public final class Outline {
  public static final int NO_NODE = -1;

  private final Policy policy;
  private final List<Group> groups = new ArrayList<>();
  private final List<Session> sessions;
  private final List<HostPlaces> hostPlaces = new ArrayList<>();
  private final Map<String, Integer> nodesByName;
  private final int size;

  /**
   * The nodes below one per-host session.
   *
   * @param count how many hosts fit, at the nodes that follow {@code overflowNode}
   */
  public record HostPlaces(int sessionNode, PerHost perHost, int overflowNode, int count) {}

  public Outline(Policy policy) {
    this.policy = policy;
    sessions = new ArrayList<>(1 + policy.sessions().size());
    sessions.add(policy.fallback());
    sessions.addAll(policy.sessions());
    nodesByName = new HashMap<>(2 * (policy.groups().size() + sessions.size()));
    Map<String, Group> groupsByName = new HashMap<>();
    policy.groups().forEach(group -> groupsByName.put(group.name(), group));
    policy.groups().forEach(group -> number(group, groupsByName));

    int nextPlace = namedSize();
    for (int node = firstSessionNode(); node < namedSize(); node++) {
      Session session = session(node);
      nodesByName.put(session.name(), node);
      if (session.perHost() != null) {
        int count = hostCount(session, session.perHost());
        hostPlaces.add(new HostPlaces(node, session.perHost(), nextPlace, count));
        nextPlace += 1 + count;
      }
    }
    size = nextPlace;
  }

  public Policy policy() {
    return policy;
  }

  /** The number of nodes, places for hosts included. */
  public int size() {
    return size;
  }

  /** The number of nodes before the places for hosts. */
  public int namedSize() {
    return firstSessionNode() + sessions.size();
  }

  /** The nodes between the root and this one are the groups. */
  public int firstSessionNode() {
    return 1 + groups.size();
  }

  public int defaultNode() {
    return firstSessionNode();
  }

  public Group group(int node) {
    return groups.get(node - 1);
  }

  public Session session(int node) {
    return sessions.get(node - firstSessionNode());
  }

  /** The name of a group or a configured session. */
  public String name(int node) {
    return node < firstSessionNode() ? group(node).name() : session(node).name();
  }

  /** The node of a group or session, or {@link #NO_NODE}. */
  public int node(String name) {
    return nodesByName.getOrDefault(name, NO_NODE);
  }

  public List<HostPlaces> hostPlaces() {
    return hostPlaces;
  }

  /** The rates of one direction, for ports whose longest frame has this length. */
  public Tree tree(Direction direction, int frameLengthBytes) {
    Link link = policy.link();
    var tree =
        new Tree.Builder(link.rate().bps(direction), link.overhead().costBytes(frameLengthBytes));
    for (Group group : groups) {
      Share share = group.share();
      tree.addGroup(
          parentNode(group.parent()),
          share.min().bps(direction),
          share.max().bps(direction),
          share.weight());
    }
    for (Session session : sessions) {
      int parent = parentNode(session.parent());
      long minBps = session.share().min().bps(direction);
      long capBps = session.share().max().bps(direction);
      PerHost perHost = session.perHost();
      if (perHost == null) {
        tree.addSession(parent, minBps, capBps, session.share().weight(), session.treatment());
      } else {
        // With no known number of hosts, booking a minimum for every place would oversell the link.
        long count = addressCount(session, perHost);
        long hostsBps =
            perHost.share().min().bps(direction) * (count <= perHost.limit() ? count : 1);
        tree.addGroup(parent, minBps > 0 ? minBps : hostsBps, capBps, session.share().weight());
      }
    }
    for (HostPlaces places : hostPlaces) {
      Share share = places.perHost().share();
      for (int place = 0; place <= places.count(); place++) {
        tree.addSession(
            places.sessionNode(),
            share.min().bps(direction),
            share.max().bps(direction),
            place == 0 ? 1 : share.weight(),
            session(places.sessionNode()).treatment());
      }
    }
    return tree.build();
  }

  private int parentNode(@Nullable String parent) {
    return parent == null ? Tree.ROOT : node(parent);
  }

  private void number(Group group, Map<String, Group> groupsByName) {
    if (nodesByName.containsKey(group.name())) {
      return;
    }
    if (group.parent() != null) {
      number(Objects.requireNonNull(groupsByName.get(group.parent())), groupsByName);
    }
    groups.add(group);
    nodesByName.put(group.name(), groups.size());
  }

  /** How many places a per-host session takes, the overflow session aside. */
  public static int hostCount(Session session, PerHost perHost) {
    return (int) Math.min(addressCount(session, perHost), perHost.limit());
  }

  /** How many hosts the session's prefixes can hold; more than any limit if that is not known. */
  private static long addressCount(Session session, PerHost perHost) {
    long count = 0;
    for (Selector selector : session.selectors()) {
      if (!(selector instanceof Selector.Ip ip)) {
        return Long.MAX_VALUE;
      }
      int hostBits = ip.prefix().isIpv6() ? perHost.ipv6PrefixBits() : 32;
      count += 1L << Math.min(32, Math.max(0, hostBits - ip.prefix().lengthBits()));
    }
    return count == 0 ? Long.MAX_VALUE : count;
  }
}
