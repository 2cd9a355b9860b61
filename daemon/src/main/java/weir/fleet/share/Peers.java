package weir.fleet.share;

import java.net.URI;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import weir.fleet.FleetNode;
import weir.fleet.Membership;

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
  private static final int MOST_DOUBLINGS = 2;

  private final String self;
  private final CapAllocator allocator;
  private final Map<String, Peer> byName = new TreeMap<>();
  private boolean hasEtcd;

  /** What is known of another node. */
  public static final class Peer {
    final String name;
    URI advertise;
    @Nullable String trouble;
    boolean isCounted;
    private boolean isListed;
    private boolean hasLease;
    private boolean isRefusing;
    private boolean hasAnswered;
    private boolean wasGivenUp;
    private int doublings;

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
      return PATIENCE.multipliedBy(1L << doublings);
    }

    public void onAnswer(long nowNanos) {
      seenNanos = nowNanos;
      hasAnswered = true;
      isRefusing = false;
      trouble = null;
      doublings = 0;
    }

    public void onFailure(String reason, boolean isRefusal) {
      trouble = reason;
      doublings = Math.min(MOST_DOUBLINGS, doublings + 1);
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
    Set<String> listed = new HashSet<>();
    for (FleetNode node : membership.nodes()) {
      if (!node.name().equals(self)) {
        Peer peer = add(node.name(), node.advertise(), nowNanos);
        peer.advertise = hasEtcd ? node.advertise() : peer.advertise;
        peer.isListed = true;
        peer.hasLease = node.isAlive();
        listed.add(node.name());
      }
    }
    for (Peer peer : List.copyOf(all())) {
      if (hasEtcd && !listed.contains(peer.name)) {
        byName.remove(peer.name);
        allocator.removePeer(peer.name);
      } else {
        peer.isCounted = !isDead(peer, nowNanos);
        allocator.setPeer(peer.name, peer.isCounted);
      }
    }
  }

  /**
   * Whether a node that has proved itself is a peer. Without etcd any is, and counts once it
   * answers.
   *
   * @param advertise where it says that it listens
   */
  public boolean admit(String name, URI advertise, long nowNanos) {
    if (!hasEtcd && !name.equals(self)) {
      Peer peer = add(name, advertise, nowNanos);
      peer.advertise = allocator.isInContact(name) ? peer.advertise : advertise;
      allocator.setPeer(name, peer.isCounted);
    }
    return byName.containsKey(name);
  }

  private Peer add(String name, URI advertise, long nowNanos) {
    return byName.computeIfAbsent(name, absent -> new Peer(name, advertise, nowNanos));
  }

  private boolean isDead(Peer peer, long nowNanos) {
    if (hasEtcd && peer.hasLease) {
      peer.seenNanos = peer.isRefusing ? peer.seenNanos : nowNanos;
      return false;
    }
    if (!peer.isListed && !peer.hasAnswered) {
      return true; // It is known only from a report, which may be an old one.
    }
    long silentNanos = nowNanos - peer.seenNanos;
    if (peer.isRefusing) {
      // By then its loans have lapsed on every node.
      return !peer.hasAnswered || silentNanos > PeerLink.RECLAIM_NANOS;
    }
    peer.wasGivenUp = (hasEtcd || peer.wasGivenUp) && silentNanos > GIVE_UP_NANOS;
    return peer.wasGivenUp;
  }
}
