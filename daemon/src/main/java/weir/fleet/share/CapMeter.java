package weir.fleet.share;

import static weir.policy.Outline.NO_NODE;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.classify.HostTable;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Tree;
import weir.shape.LinkCounts;
import weir.shape.SessionCounts;
import weir.shape.Shaper;

/**
 * Joins one direction's shaper to the allocator. It finds each shared cap in the tree, measures its
 * use from the counters, and notes its part in the {@link NodePlan}.
 */
final class CapMeter {
  /** Between rounds, no more hosts than this are looked for. */
  private static final int MAX_QUICK_LOOKUPS = 4_096;

  private final Direction direction;
  private final Shaper shaper;
  private final CapAllocator allocator;
  private final NodePlan plan;
  private final List<SharedCap> opened = new ArrayList<>();

  /** A host gets and loses its place without any change of the plan. */
  private final Set<SharedCap> hostCaps = new HashSet<>();

  private final Map<Integer, HostTable> hostTables = new HashMap<>();
  private final BitSet activeNodes = new BitSet();
  private final List<SharedCap> unplacedHosts = new ArrayList<>();
  private int nextUnplaced;
  private long sentFrames;
  private Outline outline;
  private @Nullable SharedCap[] byNode = new SharedCap[0];
  private long[] sentBytes = new long[0];
  private long measuredNanos;

  CapMeter(
      Direction direction, Shaper shaper, CapAllocator allocator, NodePlan plan, long nowNanos) {
    this.direction = direction;
    this.shaper = shaper;
    this.allocator = allocator;
    this.plan = plan;
    outline = plan.whole().outline();
    measuredNanos = nowNanos;
  }

  /** It touches no plan, so a change may be under way. */
  void onOpened(SharedCap cap) {
    opened.add(cap);
  }

  /** The capped nodes that had traffic in the last round. */
  BitSet activeNodes() {
    return activeNodes;
  }

  boolean hasUnplacedHosts() {
    return !unplacedHosts.isEmpty();
  }

  void measure(long nowNanos) {
    SessionCounts counts = shaper.sessions();
    boolean isRenumbered = !outline.sharesNodesWith(plan.whole().outline());
    followPlan(counts, nowNanos);
    Tree tree = plan.whole().tree(direction);
    double seconds = (nowNanos - measuredNanos) / 1e9;
    measuredNanos = nowNanos;
    activeNodes.clear();
    LinkCounts link = shaper.linkCounts();
    boolean isIdle = link.sentFrames() == sentFrames && link.queuedFrames() == 0;
    if (!isRenumbered && (isIdle || !allocator.hasPeers())) {
      return;
    }
    sentFrames = link.sentFrames();
    for (int node = Tree.ROOT + 1; node < tree.size(); node++) {
      long total = counts.sentCostBytes(node);
      // A node starts again from zero when it goes to a new member or host.
      long sent = total >= sentBytes[node] ? total - sentBytes[node] : total;
      sentBytes[node] = total;
      long queued = counts.queuedBytes(node);
      if (sent + queued > 0 && tree.isCapped(node) && !isRenumbered && seconds > 0) {
        activeNodes.set(node);
        double capBytes = tree.capBps(node) / 8.0 * seconds;
        var use = new RoundUse(sent / capBytes, queued / capBytes, tree.frameBytes() / capBytes);
        measure(node, use, nowNanos);
      }
    }
    placeOpened(nowNanos);
  }

  /** A host that has just come here has an even part, though its slice may be lent. */
  void findNewHosts(long nowNanos) {
    if (outline.equals(plan.whole().outline())) {
      readHostTables(shaper.sessions());
      for (int left = Math.min(unplacedHosts.size(), MAX_QUICK_LOOKUPS); left > 0; left--) {
        nextUnplaced = (nextUnplaced + 1) % unplacedHosts.size();
        SharedCap cap = unplacedHosts.get(nextUnplaced);
        if (!cap.isClosed) {
          place(cap, nowNanos);
        }
      }
    }
  }

  void onChanged(SharedCap cap) {
    if (cap.isClosed) {
      hostCaps.remove(cap);
      displace(cap);
    } else if (cap.node != NO_NODE) {
      plan.setPart(direction, cap.node, allocator.part(cap));
    }
  }

  private void measure(int node, RoundUse use, long nowNanos) {
    SharedCap cap = byNode[node];
    if (cap == null && allocator.isPressing(use)) {
      CapKey key = keyOf(node, nowNanos);
      cap = key == null ? null : allocator.open(key);
    }
    if (cap != null) {
      allocator.measure(cap, use);
    }
  }

  private void followPlan(SessionCounts counts, long nowNanos) {
    Outline former = outline;
    outline = plan.whole().outline();
    readHostTables(counts);
    if (outline.size() > sentBytes.length) {
      byNode = Arrays.copyOf(byNode, outline.size() + outline.size() / 8);
      sentBytes = Arrays.copyOf(sentBytes, byNode.length);
    }
    boolean isRenumbered = !outline.sharesNodesWith(former);
    if (!outline.equals(former)) {
      if (isRenumbered) {
        Arrays.fill(byNode, null);
      }
      allocator.caps().forEach(cap -> follow(cap, isRenumbered, nowNanos));
    }
    for (int node = 0; isRenumbered && node < outline.size(); node++) {
      if (byNode[node] == null) {
        plan.setEven(direction, node);
      }
    }
    placeOpened(nowNanos);
    unplacedHosts.clear();
    for (SharedCap cap : hostCaps) {
      place(cap, nowNanos);
      if (cap.node == NO_NODE) {
        unplacedHosts.add(cap);
      }
    }
  }

  private void follow(SharedCap cap, boolean isRenumbered, long nowNanos) {
    if (cap.key.direction() != direction) {
      return;
    }
    if (isRenumbered) {
      cap.node = NO_NODE;
      allocator.keepNeed(cap);
    }
    boolean isInPlace =
        cap.node != NO_NODE
            && outline.kind(cap.node) != Outline.Kind.FREE
            && outline.serial(cap.node) == cap.serial;
    if (!isInPlace) {
      place(cap, nowNanos);
    }
  }

  private void readHostTables(SessionCounts counts) {
    hostTables.clear();
    counts.hostTables().forEach(table -> hostTables.put(table.places().sessionNode(), table));
  }

  private void placeOpened(long nowNanos) {
    for (SharedCap cap : opened) {
      if (cap.key.host() != null) {
        hostCaps.add(cap);
      }
      place(cap, nowNanos);
    }
    opened.clear();
  }

  private void place(SharedCap cap, long nowNanos) {
    int node = nodeOf(cap.key, nowNanos);
    if (node != cap.node) {
      displace(cap);
    }
    if (node != NO_NODE) {
      cap.node = node;
      cap.serial = outline.serial(node);
      byNode[node] = cap;
      plan.setPart(direction, node, allocator.part(cap));
    }
  }

  private void displace(SharedCap cap) {
    if (cap.node != NO_NODE && cap.equals(byNode[cap.node])) {
      byNode[cap.node] = null;
      plan.setEven(direction, cap.node);
    }
    cap.node = NO_NODE;
  }

  private int nodeOf(CapKey key, long nowNanos) {
    int node = outline.node(key.name());
    Host host = key.host();
    if (host == null) {
      return node;
    }
    HostTable table = hostTables.get(node);
    if (table == null) {
      return NO_NODE;
    }
    if (host.equals(CapKey.OVERFLOW)) {
      return table.places().overflowNode();
    }
    return host.address() == null
        ? table.nodeOfMac(host.mac(), nowNanos)
        : table.nodeOfAddress(host.address(), nowNanos);
  }

  private @Nullable CapKey keyOf(int node, long nowNanos) {
    if (outline.kind(node) != Outline.Kind.PLACE) {
      return new CapKey(direction, outline.name(node), null);
    }
    int session = plan.whole().tree(direction).parent(node);
    HostTable table = hostTables.get(session);
    if (table == null) {
      return null;
    }
    Host host =
        node == table.places().overflowNode() ? CapKey.OVERFLOW : table.host(node, nowNanos);
    return host == null ? null : new CapKey(direction, outline.name(session), host);
  }
}
