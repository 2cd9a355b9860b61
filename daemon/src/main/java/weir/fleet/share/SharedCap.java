package weir.fleet.share;

import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import weir.policy.Outline;

/**
 * One node's books for a cap of which some node wants more than its slice. Any other cap has no
 * books, and is split evenly.
 */
public final class SharedCap {
  private static final char[] NO_LOANS = new char[0];

  final CapKey key;

  /** By {@link PeerLink#slot}, the peers that have yet to be told of a change. */
  final BitSet untold = new BitSet();

  /** The first of a list. */
  @Nullable PeerNeed peers;

  /** Present while there is traffic here. */
  @Nullable NeedEstimate estimate;

  long measuredRound;

  /** This node's own, as the peers are told it. */
  int need;

  /** What this node has kept and borrowed, where it owns one {@link Split#SLICE}. */
  int part = Split.SLICE;

  boolean isUnsettled;
  boolean isClosed;

  /** Where {@link CapMeter} found it in this node's tree. */
  int node = Outline.NO_NODE;

  /** That member's {@link Outline#serial}. */
  int serial;

  /** By {@link PeerLink#slot}. */
  private char[] loans = NO_LOANS;

  private int borrowed;

  /** What a peer needs of the cap, and has of this node's slice. */
  static final class PeerNeed {
    final PeerLink peer;
    @Nullable PeerNeed next;
    int need;

    /** As the peer is told it. */
    int lent;

    /** The most that the peer may be using: a loan that was lowered counts until it confirms. */
    int owed;

    long loweredRound;

    PeerNeed(PeerLink peer, @Nullable PeerNeed next) {
      this.peer = peer;
      this.next = next;
    }

    /** A peer that cannot be both heard and told has no say. */
    int heardNeed() {
      return peer.isInContact() ? need : 0;
    }
  }

  SharedCap(CapKey key) {
    this.key = key;
  }

  /** Once closed, the cap is split evenly until it is opened again. */
  public boolean isClosed() {
    return isClosed;
  }

  int borrowed() {
    return borrowed;
  }

  /** Notes what a peer has said. Returns whether that is news. */
  boolean hear(PeerLink peer, int peerNeed, int loan) {
    PeerNeed entry = find(peer);
    int oldLoan = peer.slot < loans.length ? loans[peer.slot] : 0;
    if (peerNeed == (entry == null ? 0 : entry.need) && loan == oldLoan) {
      return false;
    }
    if (entry == null && peerNeed > 0) {
      entry = new PeerNeed(peer, peers);
      peers = entry;
    }
    if (entry != null) {
      entry.need = peerNeed;
    }
    if (loan != oldLoan) {
      loans = peer.slot < loans.length ? loans : Arrays.copyOf(loans, (peer.slot | 15) + 1);
      loans[peer.slot] = (char) loan;
      borrowed += loan - oldLoan;
    }
    return true;
  }

  int lentTo(PeerLink peer) {
    PeerNeed entry = find(peer);
    return entry == null ? 0 : entry.lent;
  }

  boolean isPressedByPeers(int nodes) {
    for (PeerNeed entry = peers; entry != null; entry = entry.next) {
      if (Split.isPressing(entry.heardNeed(), nodes)) {
        return true;
      }
    }
    return false;
  }

  long peersNeed() {
    long sum = 0;
    for (PeerNeed entry = peers; entry != null; entry = entry.next) {
      sum += entry.heardNeed();
    }
    return sum;
  }

  /** Drops the peers that need nothing and owe nothing. */
  void prune() {
    PeerNeed last = null;
    for (PeerNeed entry = peers; entry != null; entry = entry.next) {
      if (entry.need > 0 || entry.owed > 0) {
        last = entry;
      } else if (last == null) {
        peers = entry.next;
      } else {
        last.next = entry.next;
      }
    }
  }

  boolean isEmpty() {
    return need == 0 && peers == null && borrowed == 0;
  }

  private @Nullable PeerNeed find(PeerLink peer) {
    PeerNeed entry = peers;
    while (entry != null && !entry.peer.equals(peer)) {
      entry = entry.next;
    }
    return entry;
  }
}
