package weir.port.placement;

import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import weir.linux.Lease;
import weir.policy.Direction;
import weir.port.loop.StallGuard;

/**
 * Lets the hooks take frames for as long as Weir is meant to forward and has a data path. Letting
 * go is one write to each lease, which waits neither for a loop nor for the kernel.
 */
public final class Takeover implements AutoCloseable {
  private final Map<Direction, Lease> leases = new EnumMap<>(Direction.class);
  private boolean isWanted;
  private boolean isConnected;
  private volatile boolean isHeld;

  public boolean isHeld() {
    return isHeld;
  }

  public synchronized void setWanted(boolean isWanted) {
    this.isWanted = isWanted;
    apply();
  }

  synchronized void setConnected(boolean isConnected) {
    this.isConnected = isConnected;
    apply();
  }

  /** Made when first asked for, since a bare wire may have no right to BPF. */
  synchronized Lease lease(Direction direction) {
    return leases.computeIfAbsent(
        direction, unused -> new Lease(Duration.ofNanos(StallGuard.PATIENCE_NANOS)));
  }

  private void apply() {
    boolean holds = isWanted && isConnected;
    leases.values().forEach(lease -> lease.renewUntil(holds ? Long.MAX_VALUE : 0));
    isHeld = holds;
  }

  @Override
  public synchronized void close() {
    leases.values().forEach(Lease::close);
  }
}
