package weir.observe;

import java.util.List;
import java.util.Map;
import weir.policy.Direction;

/**
 * The daemon and its link, now.
 *
 * @param sessions those configured, without {@code default}
 * @param hosts that hold a per-host session
 */
public record Status(
    String version,
    long uptimeSeconds,
    boolean healthy,
    boolean ready,
    String scheduler,
    int groups,
    int sessions,
    int hosts,
    int overrides,
    List<Vitals.Port> ports,
    List<Loop> loops,
    Vitals.Reloads reloads,
    Link down,
    Link up) {

  public Link link(Direction direction) {
    return direction == Direction.DOWN ? down : up;
  }

  /** A packet loop, and the part of the last second that it spent working. */
  public record Loop(String name, double busyRatio) {}

  /**
   * One direction. Rates are over the last second, and counts are since the start.
   *
   * @param maxBps the link's configured rate
   * @param droppedPackets by reason
   */
  public record Link(
      long rateBps,
      long maxBps,
      double packetsPerSecond,
      double dropsPerSecond,
      long receivedPackets,
      long sentPackets,
      long queuedPackets,
      Map<String, Long> droppedPackets,
      double poolUsedRatio) {}
}
