package weir.observe;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's health: what it knows of itself, beyond what its shapers count.
 *
 * @param healthy the packet loops are turning
 * @param ready the ports are open and the policy is in force
 * @param overrides how many are in force
 */
public record Vitals(
    boolean healthy,
    boolean ready,
    List<Port> ports,
    List<Loop> loops,
    Reloads reloads,
    int overrides,
    Forwarding forwarding) {

  public Vitals(
      boolean healthy,
      boolean ready,
      List<Port> ports,
      List<Loop> loops,
      Reloads reloads,
      int overrides) {
    this(healthy, ready, ports, loops, reloads, overrides, Forwarding.UNKNOWN);
  }

  /** A port, whose role is {@code lan} or {@code wan}. */
  public record Port(String role, String name, boolean up) {}

  /** A packet loop, and the time that it has spent working since the start. */
  public record Loop(String name, long busyNanos) {}

  /** Reloads since the start, and why the latest was refused if it was. */
  public record Reloads(long applied, long refused, @Nullable String lastError) {}
}
