package weir.fleet.share;

import java.net.URI;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import weir.fleet.FleetNode;
import weir.fleet.Membership;
import weir.fleet.share.PeerReport.Receipt;

/**
 * Decides which other nodes have a slice.
 *
 * <p>A silent node may be dead, or only cut off and still shaping with its slice. So it keeps that
 * slice unless its machine says that nothing listens there, and etcd does not say otherwise. A
 * machine that says nothing at all loses it only after a long time without its lease.
 */
public final class Peers {
  static final long GIVE_UP_NANOS = TimeUnit.MINUTES.toNanos(5);

  private static final Duration PATIENCE = Duration.ofMillis(500);
  private static final int MOST_FAILURES = 3;

  private final String self;
  private final CapAllocator allocator;
  private final Map<String, Peer> byName = new TreeMap<>();
  private boolean hasEtcd;

  /** What is known of another node. */
  public static final class Peer {
    final String name;
    URI advertise;
    @Nullable String trouble;

    private boolean hasLease;
    private boolean isRefusing;
    private boolean hasShownLife;

    /** It stays so until it shows life or holds a lease, though its machine may fall silent. */
    boolean isDead;

    private int failures;

    /** When it last gave a sign of life, or else was first heard of. */
    private long seenNanos;

    private Peer(String name, URI advertise, long nowNanos) {
      this.name = name;
      this.advertise = advertise;
      seenNanos = nowNanos;
    }

    public String name() {
      return name;
    }

    /** A lost report holds up the next, so it is given up soon, unless the peer may be slow. */
    public Duration patience() {
      return PATIENCE.multipliedBy(1L << Math.max(0, failures - 1));
    }

    public void onAnswer(long nowNanos) {
      onLife(nowNanos);
      isRefusing = false;
      trouble = null;
      failures = 0;
    }

    private void onLife(long nowNanos) {
      seenNanos = nowNanos;
      hasShownLife = true;
      isDead = false;
    }

    public void onFailure(String reason, boolean isRefusal) {
      trouble = reason;
      failures = Math.min(MOST_FAILURES, failures + 1);
      isRefusing = isRefusal;
    }
  }

  public Peers(String self, CapAllocator allocator) {
    this.self = self;
    this.allocator = allocator;
  }

  public Collection<Peer> all() {
    return byName.values();
  }

  /** Call it before each round. */
  public void review(Membership membership, long nowNanos) {
    hasEtcd = membership.isCurrent();
    Map<String, FleetNode> listed = new HashMap<>();
    for (FleetNode node : membership.nodes()) {
      if (!node.name().equals(self)) {
        listed.put(node.name(), node);
        add(node.name(), node.advertise(), nowNanos);
      }
    }
    for (Peer peer : List.copyOf(all())) {
      FleetNode node = listed.get(peer.name);
      // One that only lost its lease is listed without it first, and may still be shaping.
      boolean hasLeft = hasEtcd && node == null && peer.hasLease;

      peer.hasLease = hasEtcd && node != null && node.isAlive();
      if (node != null && peer.hasLease) {
        peer.advertise = node.advertise();
      }
      judge(peer, nowNanos);
      boolean isForgotten =
          node == null && peer.isDead && nowNanos - peer.seenNanos > PeerLink.RECLAIM_NANOS;
      if (hasLeft || isForgotten) {
        byName.remove(peer.name);
        allocator.removePeer(peer.name);
      } else {
        allocator.setPeer(peer.name, !peer.isDead);
      }
    }
  }

  /**
   * Takes a report that came with the token. Its sender need not be in etcd, which it may be unable
   * to reach, and counts from its first fresh report.
   *
   * @param advertise where it says that it listens
   * @return null if the name is another daemon's
   */
  public @Nullable Receipt receive(String name, URI advertise, PeerReport report, long nowNanos) {
    if (name.equals(self)) {
      return null;
    }
    if (!byName.containsKey(name)) {
      add(name, advertise, nowNanos).isDead = true;
      allocator.setPeer(name, false);
    }
    Peer peer = add(name, advertise, nowNanos);
    if (peer.hasLease && !peer.advertise.equals(advertise)) {
      return null;
    }
    Receipt receipt = allocator.receive(name, report, nowNanos);
    if (receipt != null && receipt.isAccepted()) {
      peer.advertise = advertise;
      peer.onLife(nowNanos);
    }
    return receipt;
  }

  private Peer add(String name, URI advertise, long nowNanos) {
    return byName.computeIfAbsent(name, absent -> new Peer(name, advertise, nowNanos));
  }

  private void judge(Peer peer, long nowNanos) {
    long silentNanos = nowNanos - peer.seenNanos;
    if (peer.hasLease) {
      peer.seenNanos = peer.isRefusing ? peer.seenNanos : nowNanos;
      peer.isDead = false;
    } else if (peer.isRefusing) {
      // By then its loans have lapsed on every node.
      peer.isDead |= !peer.hasShownLife || silentNanos > PeerLink.RECLAIM_NANOS;
    } else {
      peer.isDead |= hasEtcd && silentNanos > GIVE_UP_NANOS;
    }
  }
}
