package weir.observe;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.policy.Direction;

/**
 * The daemon and its link, now.
 *
 * @param sessions those configured, without {@code default}
 * @param hosts that hold a per-host session
 * @param observing whether frames are only classified and counted
 * @param rateCause null if the link has the rate that it was configured with
 * @param fleet null outside a fleet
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
    Link up,
    boolean observing,
    Forwarding forwarding,
    List<StandingWarning> warnings,
    @Nullable RateCause rateCause,
    @Nullable FleetStatus fleet) {

  /** A daemon of an earlier release sends no forwarding and no warnings. */
  public Status {
    forwarding = requireNonNullElse(forwarding, Forwarding.UNKNOWN);
    warnings = requireNonNullElse(warnings, List.of());
  }

  public Status(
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
    this(
        version,
        uptimeSeconds,
        healthy,
        ready,
        scheduler,
        groups,
        sessions,
        hosts,
        overrides,
        ports,
        loops,
        reloads,
        down,
        up,
        false,
        Forwarding.UNKNOWN,
        List.of(),
        null,
        null);
  }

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
   * @param unnamedBps the part of the rate that no session names, which goes to {@code default}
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
      double poolUsedRatio,
      long unnamedBps) {

    public Link(
        long rateBps,
        long maxBps,
        double packetsPerSecond,
        double dropsPerSecond,
        long receivedPackets,
        long sentPackets,
        long queuedPackets,
        Map<String, Long> droppedPackets,
        double poolUsedRatio) {
      this(
          rateBps,
          maxBps,
          packetsPerSecond,
          dropsPerSecond,
          receivedPackets,
          sentPackets,
          queuedPackets,
          droppedPackets,
          poolUsedRatio,
          0);
    }
  }
}
