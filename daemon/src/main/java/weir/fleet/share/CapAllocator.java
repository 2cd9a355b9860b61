package weir.fleet.share;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import weir.fleet.share.PeerReport.CapLine;
import weir.fleet.share.PeerReport.Receipt;

/**
 * Decides one node's part of every cap.
 *
 * <p>Each of N nodes owns a slice of 1/N. A node that wants more tells the others, who lend it what
 * they can spare. Only its owner decides about a slice, and a loan lapses at the borrower before
 * its owner takes it back. So the parts never add up to more than the cap, whichever reports are
 * lost or late and however the network is cut, and a node that is alone ends with its own slice.
 *
 * <p>One thread drives it, in rounds: {@link #measure} each cap that has traffic, {@link #settle},
 * put the parts in force, and only then send each peer's {@link #report}.
 */
public final class CapAllocator {
  public static final long ROUND_NANOS = 200_000_000;

  /** Their books take some 150 MB. Any further cap stays split evenly. */
  static final int MAX_SHARED_CAPS = 400_000;

  private final Map<CapKey, SharedCap> caps = new HashMap<>();
  private final Map<String, PeerLink> links = new LinkedHashMap<>();
  private final Lending lending = new Lending();
  private final RandomGenerator random;
  private final long startNanos;
  private final List<SharedCap> inUse = new ArrayList<>();
  private List<SharedCap> unsettled = new ArrayList<>();
  private Consumer<SharedCap> onOpened = cap -> {};
  private long round;
  private int nodes = 1;
  private int contacts;
  private boolean hasJoined;
  private boolean havePeersChanged;

  /** The generator makes the ids of links, which must differ from those of any earlier run. */
  public CapAllocator(RandomGenerator random, long nowNanos) {
    this.random = random;
    startNanos = nowNanos;
  }

  /**
   * Adds a peer, or says anew whether it counts.
   *
   * @param isCounted false if it is known not to be shaping, so that its slice goes to the others
   */
  public void setPeer(String name, boolean isCounted) {
    PeerLink link = links.get(name);
    if (link == null) {
      BitSet slots = new BitSet();
      links.values().forEach(other -> slots.set(other.slot));
      link = new PeerLink(slots.nextClearBit(0), newLinkId());
      links.put(name, link);
    }
    link.isCounted = isCounted;
  }

  /** For a peer that has stopped. What it had borrowed is free at once. */
  public void removePeer(String name) {
    PeerLink link = links.remove(name);
    if (link != null) {
      link.restart(newLinkId(), round);
      link.reclaimAll();
      forget(link);
    }
  }

  /** How many nodes have a slice, as of the last round. */
  public int nodes() {
    return nodes;
  }

  /** Whether every peer has made room for this node's slice, or cannot be waited for. */
  public boolean hasJoined() {
    return hasJoined;
  }

  public boolean isInContact(String peer) {
    PeerLink link = links.get(peer);
    return link != null && link.isInContact();
  }

  /** The fraction of the cap that this node may use. */
  public double part(@Nullable SharedCap cap) {
    return Math.min(1, (cap == null ? 1 : (double) cap.part / Split.SLICE) / nodes);
  }

  /** Null for a cap that is split evenly because nobody wants more. */
  public @Nullable SharedCap find(CapKey key) {
    return caps.get(key);
  }

  public Collection<SharedCap> caps() {
    return caps.values();
  }

  /** Whether such use of a cap that has no books is reason to {@link #open} them. */
  public boolean isPressing(RoundUse use) {
    return nodes > 1
        && Split.isPressing(
            (use.sent() + Math.min(use.queued(), 2 * use.frame())) * Split.WHOLE, nodes);
  }

  /** Null if there are too many. */
  public @Nullable SharedCap open(CapKey key) {
    SharedCap cap = caps.get(key);
    if (cap == null && caps.size() < MAX_SHARED_CAPS) {
      cap = new SharedCap(key);
      caps.put(key, cap);
      unsettle(cap);
      onOpened.accept(cap);
    }
    return cap;
  }

  /** Notes this round's use. A cap that is not measured in a round was idle. */
  public void measure(SharedCap cap, RoundUse use) {
    if (cap.estimate == null) {
      cap.estimate = new NeedEstimate();
      inUse.add(cap);
    }
    cap.measuredRound = round;
    double fraction = cap.estimate.update(use, part(cap), Lending.isContended(cap));
    int need = (int) Math.ceil(fraction * Split.WHOLE);
    boolean isOfInterest =
        Split.isPressing(need, nodes)
            || (need * (long) nodes * Split.SLICE > Split.RESERVE / 2 * (long) Split.WHOLE
                && cap.isPressedByPeers(nodes));
    setNeed(cap, isOfInterest && nodes > 1 ? need : 0);
  }

  /** For a cap whose use could not be read in this round. */
  void keepNeed(SharedCap cap) {
    cap.measuredRound = round;
  }

  /**
   * Ends a round.
   *
   * @param onChanged hears of each cap whose part has changed or whose books are closed. When
   *     {@link #nodes} changes, so does the part of every cap
   */
  public void settle(long nowNanos, Consumer<SharedCap> onChanged) {
    noteIdleCaps();
    round++;
    reviewPeers(nowNanos);
    List<SharedCap> due = unsettled;
    unsettled = new ArrayList<>();
    for (SharedCap cap : due) {
      int before = cap.part;
      cap.isUnsettled = false;
      if (!lending.settle(cap, nodes, hasJoined ? contacts : 0, round)) {
        unsettle(cap);
      } else if (cap.isEmpty()) {
        cap.isClosed = true;
        caps.remove(cap.key);
      }
      if (cap.part != before || cap.isClosed) {
        onChanged.accept(cap);
      }
    }
  }

  /**
   * Stands in for a round while no part can be changed. The reports that follow confirm nothing
   * new, but keep the peers from taking back loans that are still in force here.
   */
  public void skipRound() {
    round++;
  }

  /** What to send a peer now, if anything. Its outcome must go to {@link #onReceipt}. */
  public @Nullable PeerReport report(String peer) {
    PeerLink link = links.get(peer);
    return link == null ? null : link.report(round);
  }

  /** Takes the answer to a report, or null if there was none. */
  public void onReceipt(String peer, PeerReport report, @Nullable Receipt receipt, long nowNanos) {
    PeerLink link = links.get(peer);
    if (link != null && link.onReceipt(report, receipt, nowNanos)) {
      havePeersChanged = true;
      for (SharedCap cap : caps.values()) {
        if (cap.need > 0 || cap.lentTo(link) > 0) {
          link.tell(cap);
        }
      }
    }
  }

  /** Takes a peer's report, if it is fresh. Null if there is no such peer. */
  public @Nullable Receipt receive(String peer, PeerReport report, long nowNanos) {
    PeerLink link = links.get(peer);
    if (link == null) {
      return null;
    }
    if (!link.isFresh(report, nowNanos) || report.appliedRound() > round) {
      return link.receipt(false, nowNanos);
    }
    if (link.isFromNewLink(report)) {
      forget(link);
    }
    link.accept(report);
    for (CapLine line : report.lines()) {
      SharedCap cap = line.need() + line.loan() > 0 ? open(line.key()) : find(line.key());
      if (cap != null && cap.hear(link, line.need(), line.loan())) {
        unsettle(cap);
      }
    }
    return link.receipt(true, nowNanos);
  }

  boolean hasPeers() {
    return !links.isEmpty();
  }

  void onOpened(Consumer<SharedCap> listener) {
    onOpened = listener;
  }

  private void setNeed(SharedCap cap, int need) {
    if (cap.need != need) {
      cap.need = need;
      links.values().forEach(link -> link.tell(cap));
      unsettle(cap);
    }
  }

  private void noteIdleCaps() {
    inUse.removeIf(
        cap -> {
          boolean isIdle = cap.measuredRound != round;
          if (isIdle && !cap.isClosed) {
            measure(cap, RoundUse.IDLE);
          }
          if (isIdle && cap.need == 0) {
            cap.estimate = null;
          }
          return cap.estimate == null;
        });
  }

  private void reviewPeers(long nowNanos) {
    int counted = 1;
    boolean haveAllConfirmed = true;
    contacts = 0;
    for (PeerLink link : links.values()) {
      if (link.hasLapsed(nowNanos)) {
        link.restart(newLinkId(), round);
        forget(link);
      }
      link.reclaimIfDue(nowNanos);
      link.onSettled();
      counted += link.isCounted || link.isInContact() ? 1 : 0;
      contacts += link.isInContact() ? 1 : 0;
      haveAllConfirmed &= link.hasConfirmed() || !link.isCounted;
    }
    // Until then, loans of an earlier run of this node may still be in use.
    boolean mayLend = haveAllConfirmed || nowNanos - startNanos > PeerLink.RECLAIM_NANOS;
    if (havePeersChanged || counted != nodes || (mayLend && !hasJoined)) {
      caps.values().forEach(this::unsettle);
    }
    havePeersChanged = false;
    hasJoined |= mayLend;
    nodes = counted;
  }

  /** Drops all that a peer has said. */
  private void forget(PeerLink link) {
    caps.values().forEach(cap -> cap.hear(link, 0, 0));
    havePeersChanged = true;
  }

  private void unsettle(SharedCap cap) {
    if (!cap.isUnsettled) {
      cap.isUnsettled = true;
      unsettled.add(cap);
    }
  }

  private long newLinkId() {
    return random.nextLong() | 1;
  }
}
