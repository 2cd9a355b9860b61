package weir.observe.sample;

import weir.observe.Observed;
import weir.policy.Direction;
import weir.policy.Link.Overhead;
import weir.shape.LinkCounts;
import weir.shape.SessionCounts;
import weir.shape.Shaper;

/** One direction of the link at one instant. Charged traffic is all that is not exempt. */
public record LinkReading(
    LinkCounts counts,
    long chargedBytes,
    long chargedFrames,
    long unnamedBytes,
    long unnamedFrames,
    Overhead overhead,
    long maxBps,
    long atNanos) {

  static LinkReading take(Observed daemon, Direction direction, long nowNanos) {
    Shaper shaper = daemon.shaper(direction);
    LinkCounts link = shaper.linkCounts();
    SessionCounts sessions = shaper.sessions();
    int defaultNode = sessions.plan().outline().defaultNode();
    return new LinkReading(
        link,
        link.sentBytes() - sessions.sentBytes(sessions.exemptNode()),
        link.sentFrames() - sessions.sentFrames(sessions.exemptNode()),
        sessions.sentBytes(defaultNode),
        sessions.sentFrames(defaultNode),
        sessions.plan().policy().link().overhead(),
        sessions.plan().tree(direction).linkBps(),
        nowNanos);
  }

  long rateBpsSince(LinkReading earlier) {
    return rateBps(
        chargedBytes - earlier.chargedBytes,
        chargedFrames - earlier.chargedFrames,
        secondsSince(earlier));
  }

  long unnamedBpsSince(LinkReading earlier) {
    return rateBps(
        unnamedBytes - earlier.unnamedBytes,
        unnamedFrames - earlier.unnamedFrames,
        secondsSince(earlier));
  }

  double secondsSince(LinkReading earlier) {
    return Math.max(1, atNanos - earlier.atNanos) / 1e9;
  }

  /** With overhead. The padding of short frames is known only where all of them are short. */
  long rateBps(long bytes, long frames, double seconds) {
    long costBytes =
        Math.max(bytes + frames * overhead.extraBytes(), frames * overhead.leastBytes());
    return Math.round(8 * Math.max(0, costBytes) / seconds);
  }
}
