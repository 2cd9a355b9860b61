package weir.fleet.share;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.fleet.share.PeerReport.CapLine;
import weir.fleet.share.PeerReport.Receipt;

/**
 * A node's exchange of reports with one peer. Reports hold only changes, so each end has a random
 * id that stands for all that it has said and heard. An end that loses contact forgets all, and
 * takes a new id.
 *
 * <p>No clocks need agree. A report counts for {@link #HOLD_NANOS} from the ticket that it carries,
 * which the receiver issued. The sender got that ticket later still, so it knows when its loans
 * must have lapsed.
 */
final class PeerLink {
  static final long HOLD_NANOS = 5_000_000_000L;

  /** The rest is for the borrower to notice and to lower its caps. */
  static final long RECLAIM_NANOS = HOLD_NANOS + 1_000_000_000L;

  /** With nothing to say, a node reports this often. */
  private static final int HEARTBEAT_ROUNDS = 3;

  /** A sender that was heard this lately is alive, so another under its name is a namesake. */
  private static final long ALIVE_NANOS = 2_000_000_000L;

  private static final long NONE = 0;

  /** The lowest number that no other link has. */
  final int slot;

  /** Whether the peer is taken to be shaping with its slice. */
  boolean isCounted = true;

  private long id;

  // From the peer.
  private long fromId = NONE;
  private long heardTicketNanos;
  private long heardRound;
  private long wholeRound;
  private long appliedRound;

  /** A sender whose place another took. If it comes back, it must be made to tell all again. */
  private long displacedId = NONE;

  private boolean mustRestart;
  private boolean hasConfirmed;

  // To the peer.
  private final Deque<SharedCap> untold = new ArrayDeque<>();
  private @Nullable List<SharedCap> onTheWay;
  private long toId = NONE;
  private long ticketNanos;
  private long receiptNanos;
  private long dueRound;

  /** Loans that were lowered up to this round are no longer in use. */
  private long returnedRound;

  private long lostRound;
  private long reclaimNanos;

  PeerLink(int slot, long id) {
    this.slot = slot;
    this.id = id;
  }

  boolean isInContact() {
    return fromId != NONE && toId != NONE;
  }

  /** Whether the peer has ever made room for this node's slice. */
  boolean hasConfirmed() {
    return hasConfirmed;
  }

  boolean hasReturned(long loweredRound) {
    return loweredRound <= returnedRound;
  }

  /** Whether a direction that worked has been silent for too long, or has missed changes. */
  boolean hasLapsed(long nowNanos) {
    return mustRestart
        || (fromId != NONE && nowNanos - heardTicketNanos > HOLD_NANOS)
        || (toId != NONE && nowNanos - receiptNanos > HOLD_NANOS);
  }

  /** Starts from nothing. What is lent up to this round comes back by time, if not confirmed. */
  void restart(long newId, long round) {
    id = newId;
    fromId = NONE;
    displacedId = NONE;
    mustRestart = false;
    if (toId != NONE) {
      lostRound = round;
      reclaimNanos = receiptNanos + RECLAIM_NANOS;
    }
    toId = NONE;
    untold.forEach(cap -> cap.untold.clear(slot));
    untold.clear();
  }

  void reclaimIfDue(long nowNanos) {
    if (lostRound > returnedRound && nowNanos - reclaimNanos > 0) {
      returnedRound = lostRound;
    }
  }

  /** For a peer that has stopped, and so uses nothing. */
  void reclaimAll() {
    returnedRound = Long.MAX_VALUE;
  }

  /** False for a report that is late, replayed, or meant for an earlier link. */
  boolean isFresh(PeerReport report, long nowNanos) {
    long ageNanos = nowNanos - report.ticketNanos();
    if (report.toLinkId() != id || ageNanos < 0 || ageNanos > HOLD_NANOS) {
      return false;
    }
    if (isFromNewLink(report)) {
      return fromId == NONE || report.ticketNanos() - heardTicketNanos > ALIVE_NANOS;
    }
    return report.round() > heardRound;
  }

  boolean isFromNewLink(PeerReport report) {
    return report.linkId() != fromId;
  }

  void accept(PeerReport report) {
    if (isFromNewLink(report)) {
      mustRestart |= report.linkId() == displacedId;
      displacedId = fromId;
      wholeRound = 0;
      appliedRound = 0;
    }
    if (appliedRound == 0 || !report.lines().isEmpty()) {
      dueRound = 0;
    }
    fromId = report.linkId();
    heardTicketNanos = report.ticketNanos();
    heardRound = report.round();
    wholeRound = report.isWhole() ? report.round() : wholeRound;
    returnedRound = Math.max(returnedRound, report.appliedRound());
    hasConfirmed |= report.appliedRound() > 0;
  }

  /** All that the peer has said is about to be put in force. */
  void onSettled() {
    appliedRound = wholeRound;
  }

  Receipt receipt(boolean isAccepted, long nowNanos) {
    return new Receipt(id, nowNanos, isAccepted);
  }

  void tell(SharedCap cap) {
    if (toId != NONE && !cap.untold.get(slot)) {
      cap.untold.set(slot);
      untold.addLast(cap);
    }
  }

  /** Null if none is due. One report is on its way at a time. */
  @Nullable PeerReport report(long round) {
    if (onTheWay != null || (untold.isEmpty() && round < dueRound)) {
      return null;
    }
    int count = Math.min(untold.size(), PeerReport.MAX_LINES);
    List<SharedCap> caps = new ArrayList<>(count);
    List<CapLine> lines = new ArrayList<>(count);
    while (caps.size() < count) {
      SharedCap cap = untold.removeFirst();
      cap.untold.clear(slot);
      caps.add(cap);
      lines.add(new CapLine(cap.key, cap.need, cap.lentTo(this)));
    }
    onTheWay = caps;
    dueRound = round + (hasConfirmed ? HEARTBEAT_ROUNDS : 1);
    long confirmed = isInContact() && fromId == toId ? appliedRound : 0;
    return new PeerReport(id, toId, ticketNanos, round, untold.isEmpty(), confirmed, lines);
  }

  /**
   * Takes the outcome of the report that was on its way: null if it failed.
   *
   * @return whether the peer has started from nothing, and must be told all
   */
  boolean onReceipt(PeerReport report, @Nullable Receipt receipt, long nowNanos) {
    List<SharedCap> caps = onTheWay == null ? List.of() : onTheWay;
    onTheWay = null;
    if (report.linkId() != id) {
      return false;
    }
    if (receipt == null || !receipt.isAccepted()) {
      dueRound = 0;
      // At the front, since a cap may have been closed and opened again meanwhile.
      for (int i = caps.size() - 1; i >= 0; i--) {
        if (!caps.get(i).untold.get(slot)) {
          caps.get(i).untold.set(slot);
          untold.addFirst(caps.get(i));
        }
      }
    }
    if (receipt == null) {
      return false;
    }
    boolean isNew = receipt.linkId() != toId;
    toId = receipt.linkId();
    ticketNanos = receipt.ticketNanos();
    receiptNanos = nowNanos;
    return isNew;
  }
}
