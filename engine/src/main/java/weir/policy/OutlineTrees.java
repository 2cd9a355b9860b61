package weir.policy;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.policy.Outline.HostPlaces;
import weir.policy.Outline.Kind;
import weir.policy.Tree.Spec;

/** Turns an outline's members into one direction's tree. */
final class OutlineTrees {
  private OutlineTrees() {}

  static Tree build(Outline outline, Direction direction, int frameLengthBytes) {
    Link link = outline.policy().link();
    int frameBytes = link.overhead().costBytes(frameLengthBytes);
    var tree =
        new TreeEditor(new Tree.Builder(link.rate().bps(direction), frameBytes).build(), false);
    for (int node : outline.groupNodes()) {
      tree.put(node, spec(outline, node, direction));
    }
    // Per-host sessions first, because they may be the parents of others.
    for (HostPlaces places : outline.hostPlaces()) {
      int session = places.sessionNode();
      tree.put(session, spec(outline, session, direction));
      putPlaces(outline, places, direction, tree);
    }
    var recent = new RecentSpecs(outline, direction);
    for (int node = Tree.ROOT + 1; node < outline.size(); node++) {
      if (outline.members.get(node) instanceof Session session && session.perHost() == null) {
        tree.put(node, recent.of(node, session));
      }
    }
    int last = outline.size() - 1;
    if (outline.kind(last) == Kind.FREE) { // The tree must be as long as the outline.
      tree.put(last, Spec.of(Tree.ROOT, Share.DEFAULT, direction, null)).remove(last);
    }
    return tree.build();
  }

  static Tree edit(Outline outline, Direction direction, Tree previous) {
    TreeEditor tree = previous.edit().setLinkBps(outline.policy().link().rate().bps(direction));
    Map<Integer, HostPlaces> byOverflowNode = new HashMap<>();
    for (int node : outline.changedNodes()) {
      if (outline.kind(node) == Kind.FREE) {
        tree.remove(node);
      } else if (outline.kind(node) != Kind.PLACE) {
        tree.put(node, spec(outline, node, direction));
        HostPlaces places = outline.hostPlaces(node);
        if (places != null) {
          byOverflowNode.put(places.overflowNode(), places);
        }
      } else if (byOverflowNode.containsKey(node)) {
        putPlaces(outline, byOverflowNode.get(node), direction, tree);
      }
    }
    return tree.build();
  }

  private static void putPlaces(
      Outline outline, HostPlaces places, Direction direction, TreeEditor tree) {
    Treatment treatment = outline.session(places.sessionNode()).treatment();
    Spec host = Spec.of(places.sessionNode(), places.perHost().share(), direction, treatment);
    tree.put(places.overflowNode(), host.withWeight(1));
    for (int place = 1; place <= places.count(); place++) {
      tree.put(places.overflowNode() + place, host);
    }
  }

  /** How many hosts the session's prefixes can hold; more than any limit if that is not known. */
  static long addressCount(Session session, PerHost perHost) {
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

  private static Spec spec(Outline outline, int node, Direction direction) {
    int parent = outline.members.parent(node);
    if (outline.kind(node) == Kind.GROUP) {
      return Spec.of(parent, outline.group(node).share(), direction, null);
    }
    Session session = outline.session(node);
    PerHost perHost = session.perHost();
    if (perHost == null) {
      return Spec.of(parent, session.share(), direction, session.treatment());
    }
    // With no known number of hosts, booking a minimum for every place would oversell the link.
    long count = addressCount(session, perHost);
    long hostsBps = perHost.share().min().bps(direction) * (count <= perHost.limit() ? count : 1);
    Spec spec = Spec.of(parent, session.share(), direction, null);
    return spec.minBps() > 0 ? spec : spec.withMinBps(hostsBps);
  }

  /** Most sessions have the terms of one seen lately, and need neither a look-up nor an object. */
  private static final class RecentSpecs {
    private static final int SLOT_BITS = 12;

    private final Outline outline;
    private final Direction direction;
    private final @Nullable Session[] sessions = new Session[1 << SLOT_BITS];
    private final Spec[] specs = new Spec[1 << SLOT_BITS];

    RecentSpecs(Outline outline, Direction direction) {
      this.outline = outline;
      this.direction = direction;
    }

    Spec of(int node, Session session) {
      long key = session.share().max().bps(direction) + Objects.hashCode(session.parent());
      key *= 0x9e3779b97f4a7c15L;
      int slot = (int) (((key ^ key >>> 29) * 0x9e3779b97f4a7c15L) >>> (Long.SIZE - SLOT_BITS));
      Session like = sessions[slot];
      if (like == null
          || !like.share().equals(session.share())
          || !like.treatment().equals(session.treatment())
          || !Objects.equals(like.parent(), session.parent())) {
        sessions[slot] = session;
        specs[slot] = spec(outline, node, direction);
      }
      return specs[slot];
    }
  }
}
