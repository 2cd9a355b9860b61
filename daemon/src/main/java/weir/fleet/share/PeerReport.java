package weir.fleet.share;

import java.util.List;

/**
 * What one node tells another: all that has changed since the last report that was accepted.
 *
 * @param linkId the sender's, for its present link with the receiver
 * @param toLinkId the receiver's, from its last {@link Receipt}; zero before any
 * @param ticketNanos from the same receipt: the report is no older than this, on the receiver's own
 *     clock
 * @param round of the sender
 * @param isWhole false if more has changed than one report holds
 * @param appliedRound the receiver's last whole report that the sender has put in force
 */
public record PeerReport(
    long linkId,
    long toLinkId,
    long ticketNanos,
    long round,
    boolean isWhole,
    long appliedRound,
    List<CapLine> lines) {

  /** Under half a megabyte, with names of the usual length. */
  static final int MAX_LINES = 20_000;

  /**
   * One cap.
   *
   * @param need what the sender could use, of {@link Split#WHOLE}
   * @param loan what it lends the receiver, of {@link Split#SLICE}
   */
  public record CapLine(CapKey key, int need, int loan) {}

  /** The answer to a report. Its ticket lets the next one prove that it is fresh. */
  public record Receipt(long linkId, long ticketNanos, boolean isAccepted) {}
}
