package weir.control;

import java.util.Arrays;
import weir.control.reload.PolicyReloader;
import weir.control.reload.Shapers;
import weir.observe.Observed;
import weir.observe.Vitals;
import weir.policy.Direction;
import weir.port.PortState;
import weir.port.Ports;
import weir.shape.Shaper;

/** Shows the daemon's parts to metrics and reports. */
final class ObservedDaemon implements Observed {
  private final Ports ports;
  private final Shapers shaping;
  private final PolicyReloader keeper;
  private final Watchdog watchdog;
  private volatile boolean isInCharge;

  ObservedDaemon(Ports ports, Shapers shaping, PolicyReloader keeper, Watchdog watchdog) {
    this.ports = ports;
    this.shaping = shaping;
    this.keeper = keeper;
    this.watchdog = watchdog;
  }

  /** True from taking the forwarding over until letting it go. */
  void setInCharge(boolean inCharge) {
    isInCharge = inCharge;
  }

  @Override
  public Shaper shaper(Direction direction) {
    return shaping.shaper(direction);
  }

  @Override
  public Vitals vitals() {
    return new Vitals(
        watchdog.isHealthy(),
        isInCharge && watchdog.isHealthy() && ports.isReady(),
        ports.states().stream()
            .map(p -> new Vitals.Port(p.side(), p.name(), p.status() == PortState.Status.UP))
            .toList(),
        Arrays.stream(Direction.values())
            .map(direction -> new Vitals.Loop(direction.key(), ports.loop(direction).busyNanos()))
            .toList(),
        keeper.reloads(),
        keeper.overriddenTargets());
  }

  @Override
  public int mostExportedSessions() {
    return keeper.config().settings().metricsSessions();
  }

  @Override
  public boolean exportsHosts() {
    return keeper.config().settings().metricsHosts();
  }
}
