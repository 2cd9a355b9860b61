package weir.frame;

import java.util.Locale;

/** Why a frame did not leave. */
public enum DropReason {
  /** The kernel had no room for it, because Weir read too slowly. */
  RECEIVE_OVERRUN,
  /** It arrived cut short, or is a super-frame that cannot be split. */
  UNREADABLE,
  /** It exceeded its session's {@code police} rate. */
  POLICED,
  /** Its session's queue was at its limit. */
  QUEUE_FULL,
  /** The frame pool was full, and its queue was the longest. */
  POOL_FULL,
  /** CoDel dropped it to slow its sender down. */
  CODEL,
  /** It was optional under mk-wfq and would have been late. */
  STALE,
  /** It is longer than the sending port's MTU allows. */
  TOO_LONG,
  /** The sending port was down or gone. */
  PORT_DOWN,
  /** The sending port would not take it. */
  SEND_REFUSED,
  /** It waited while its direction had stopped, and newer frames may have gone round Weir. */
  STALLED,
  /** Frames came faster than Weir could queue them, and its session was far behind already. */
  OVERLOAD;

  /** The name in JSON and metrics. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
