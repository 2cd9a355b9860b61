package weir.fleet.share;

import weir.fleet.share.SharedCap.PeerNeed;

/**
 * Moves a node's loans of one cap towards the {@link Split}. A loan is lowered at once, and raised
 * only out of what is free, so what a node keeps and what its peers may be using of its slice never
 * add up to more than the slice.
 */
final class Lending {
  /** While a cap has room, loans that are this close to the split are not worth a report. */
  private static final double LOOSE_TOLERANCE = 0.15;

  private static final double TOLERANCE = 0.003;

  private final Split split = new Split();

  /** Whether the nodes together want about all of a cap, and this one is not alone. */
  static boolean isContended(SharedCap cap) {
    long peersNeed = cap.peersNeed();
    return peersNeed > 0 && peersNeed + cap.need > 0.7 * Split.WHOLE;
  }

  /**
   * Sets the loans and the node's own part.
   *
   * @param contacts the peers whose slices take part; with none, nothing is lent
   * @return whether all is as the split would have it, with no loan still being returned
   */
  boolean settle(SharedCap cap, int nodes, int contacts, long round) {
    split.clear(nodes);
    split.add(cap.need);
    int idleNodes = contacts;
    for (PeerNeed entry = cap.peers; entry != null; entry = entry.next) {
      if (entry.peer.hasReturned(entry.loweredRound)) {
        entry.owed = entry.lent;
      }
      if (contacts > 0 && entry.heardNeed() > 0) {
        split.add(entry.need);
        idleNodes--;
      }
    }
    split.solve(idleNodes);
    if (!isCloseEnough(cap, contacts)) {
      lend(cap, contacts, round);
    }
    int owed = 0;
    int lent = 0;
    for (PeerNeed entry = cap.peers; entry != null; entry = entry.next) {
      owed += entry.owed;
      lent += entry.lent;
    }
    cap.part = Split.SLICE - owed + cap.borrowed();
    cap.prune();
    return owed == lent;
  }

  private boolean isCloseEnough(SharedCap cap, int contacts) {
    double tolerance = isContended(cap) ? TOLERANCE : LOOSE_TOLERANCE;
    int lent = 0;
    int borrower = 0;
    for (PeerNeed entry = cap.peers; entry != null; entry = entry.next) {
      int due = contacts > 0 && entry.heardNeed() > 0 ? split.loan(0, ++borrower) : 0;
      if (Math.abs(due - entry.lent) > tolerance * due) {
        return false;
      }
      lent += entry.lent;
    }
    return lent <= split.spare(0);
  }

  private void lend(SharedCap cap, int contacts, long round) {
    int free = split.spare(0);
    for (PeerNeed entry = cap.peers; entry != null; entry = entry.next) {
      free -= entry.owed;
    }
    int borrower = 0;
    for (PeerNeed entry = cap.peers; entry != null; entry = entry.next) {
      int due = contacts > 0 && entry.heardNeed() > 0 ? split.loan(0, ++borrower) : 0;
      int loan = Math.min(due, entry.owed + Math.max(0, free));
      if (loan < entry.lent) {
        entry.loweredRound = round;
      } else if (loan > entry.owed) {
        free -= loan - entry.owed;
        entry.owed = loan;
      }
      if (loan != entry.lent) {
        entry.lent = loan;
        entry.peer.tell(cap);
      }
    }
  }
}
