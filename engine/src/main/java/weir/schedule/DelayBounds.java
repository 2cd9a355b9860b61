package weir.schedule;

import java.time.Duration;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import weir.policy.Discipline;
import weir.policy.GroupSums;
import weir.policy.Tree;
import weir.schedule.tree.ByteClock;
import weir.schedule.tree.ServiceTime;

/**
 * The longest that a frame can take from its arrival to its last bit, whatever other sessions do.
 *
 * <p>A bound is for a session that stays within {@link #rateBps} plus a burst of {@link
 * #burstBytes}, and whose own frames leave in order. It needs a link that delivers its rate and a
 * policy that does not change meanwhile.
 */
public final class DelayBounds {
  private static final double UNKNOWN = Double.POSITIVE_INFINITY;

  /** How far wf2q-m lets a session fall behind its rate. Found by testing, not proved. */
  private static final long WF2Q_M_LAG_FRAMES = 6;

  private final Discipline discipline;
  private final Tree tree;
  private final int frameBytes;

  /** Under mk-wfq, what the link's children may send ahead of any one of them. */
  private final long roundBytes;

  public DelayBounds(Discipline discipline, Tree tree) {
    this.discipline = discipline;
    this.tree = tree;
    frameBytes = tree.frameBytes();
    GroupSums top = tree.sumsOf(Tree.ROOT);
    roundBytes = (top.children() + 1L) * frameBytes + top.mkBurstsBytes();
  }

  /** The session's worst-case delay, or nothing if no bound is known for it or it is a group. */
  public Optional<Duration> worstCase(int session) {
    double nanos = tree.isSession(session) ? worstCaseNanos(session) : UNKNOWN;
    return nanos == UNKNOWN ? Optional.empty() : Optional.of(roundUp(nanos));
  }

  /** The rate up to which the session's bound holds. */
  public long rateBps(int session) {
    return discipline == Discipline.A_PEQ ? tree.minBps(session) : tree.guaranteedBps(session);
  }

  /** The burst up to which the session's bound holds: two full frames unless it declares one. */
  public long burstBytes(int session) {
    if (discipline == Discipline.QOS_FQ) {
      return QosFqBounds.burstBytes(tree, session);
    }
    return Math.max(
        2L * frameBytes, discipline == Discipline.MK_WFQ ? tree.mkBurstBytes(session) : 0);
  }

  /** Under mk-wfq, the longest that a child of the link waits for the others. */
  Duration round() {
    return roundUp(nanos(roundBytes, tree.linkBps()));
  }

  private double worstCaseNanos(int session) {
    boolean isUncapped = tree.ceilingBps(session) == tree.linkBps();
    boolean isTopLevel = tree.parent(session) == Tree.ROOT;
    long rateBps = rateBps(session);
    long burstBytes = burstBytes(session);
    return switch (discipline) {
      case WF2Q_M -> nanos(burstBytes + WF2Q_M_LAG_FRAMES * frameBytes, rateBps);
      case WF2Q_PLUS ->
          isUncapped
              ? nanos(burstBytes + unknownHeadBytes(discipline, tree, session), rateBps)
                  + turnsNanos(session, this::frameNanos)
              : UNKNOWN;
      case DUAL_RATE ->
          isUncapped
              ? nanos(burstBytes, rateBps)
                  + slotsNanos(session)
                  + turnsNanos(session, this::slotsNanos)
              : UNKNOWN;
      case A_PEQ ->
          isTopLevel && rateBps > 0
              ? nanos(burstBytes + frameBytes, rateBps) + frameNanos(Tree.ROOT)
              : UNKNOWN;
      case QOS_FQ ->
          (double)
              (QosFqBounds.tightestNanos(tree, session) + QosFqBounds.slackNanos(tree, session));
      case MK_WFQ ->
          isTopLevel && isUncapped
              ? nanos(burstBytes - tree.mkBurstBytes(session), rateBps)
                  + nanos(roundBytes, tree.linkBps())
              : UNKNOWN;
      case FIFO -> UNKNOWN;
    };
  }

  /** A frame, if the queue cannot say how long its next one is. */
  static int unknownHeadBytes(Discipline discipline, Tree tree, int session) {
    return tree.treatment(session).keepsOrder(discipline) ? 0 : tree.frameBytes();
  }

  /** At each level a frame that is already being sent, and each group's wait for its own turn. */
  private double turnsNanos(int session, IntToDoubleFunction turnNanos) {
    double sumNanos = frameNanos(Tree.ROOT);
    for (int group = tree.parent(session); group != Tree.ROOT; group = tree.parent(group)) {
      sumNanos += turnNanos.applyAsDouble(group) + frameNanos(group);
    }
    return sumNanos;
  }

  private double slotsNanos(int node) {
    long frameTicks = ServiceTime.ticksPerByte(tree, node) * frameBytes;
    double slotFrames = (double) DualRate.slotTicks(frameTicks) / frameTicks;
    return RateClasses.DEADLINE_SLOTS * slotFrames * nanos(frameBytes, tree.shareBps(node));
  }

  private double frameNanos(int node) {
    return nanos(frameBytes, tree.guaranteedBps(node));
  }

  static double nanos(long bytes, long rateBps) {
    return (double) bytes * ByteClock.BYTE_NANOS / rateBps;
  }

  private static Duration roundUp(double nanos) {
    return Duration.ofNanos((long) Math.ceil(nanos));
  }
}
