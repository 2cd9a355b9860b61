package weir.observe.sample;

import weir.observe.Observed;
import weir.policy.Direction;
import weir.shape.LinkCounts;
import weir.shape.SessionCounts;
import weir.shape.Shaper;

/**
 * One direction of the link at one instant. Bytes include the link's overhead.
 *
 * @param chargedBytes all that is not exempt
 * @param unnamedBytes what went to {@code default}
 */
public record LinkReading(
    LinkCounts counts, long chargedBytes, long unnamedBytes, long maxBps, long atNanos) {

  static LinkReading take(Observed daemon, Direction direction, long nowNanos) {
    Shaper shaper = daemon.shaper(direction);
    LinkCounts link = shaper.linkCounts();
    SessionCounts sessions = shaper.sessions();
    return new LinkReading(
        link,
        link.sentCostBytes() - sessions.sentCostBytes(sessions.exemptNode()),
        sessions.sentCostBytes(sessions.plan().outline().defaultNode()),
        sessions.plan().tree(direction).linkBps(),
        nowNanos);
  }

  long rateBpsSince(LinkReading earlier) {
    return rateBps(chargedBytes - earlier.chargedBytes, secondsSince(earlier));
  }

  long unnamedBpsSince(LinkReading earlier) {
    return rateBps(unnamedBytes - earlier.unnamedBytes, secondsSince(earlier));
  }

  double secondsSince(LinkReading earlier) {
    return Math.max(1, atNanos - earlier.atNanos) / 1e9;
  }

  static long rateBps(long bytes, double seconds) {
    return Math.round(8 * Math.max(0, bytes) / seconds);
  }
}
