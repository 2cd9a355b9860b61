package weir.control;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.override.ShareOverride;
import weir.control.reload.PolicyReloader;
import weir.control.reload.Shapers;
import weir.observe.Forwarding;
import weir.observe.Observed;
import weir.observe.RateCause;
import weir.observe.Vitals;
import weir.observe.sample.TrafficWarnings;
import weir.policy.Direction;
import weir.policy.DurationText;
import weir.port.PortHealth;
import weir.port.PortState;
import weir.port.Ports;
import weir.shape.Shaper;

/** Shows the daemon's parts to metrics and reports. */
final class ObservedDaemon implements Observed {
  private final Ports ports;
  private final Shapers shapers;
  private final PolicyReloader reloader;
  private final Watchdog watchdog;
  private final TrafficWarnings trafficWarnings = new TrafficWarnings(this, System.nanoTime());
  private volatile boolean isInCharge;

  ObservedDaemon(Ports ports, Shapers shapers, PolicyReloader reloader, Watchdog watchdog) {
    this.ports = ports;
    this.shapers = shapers;
    this.reloader = reloader;
    this.watchdog = watchdog;
  }

  /** True from taking the forwarding over until letting it go. */
  void setInCharge(boolean inCharge) {
    isInCharge = inCharge;
  }

  @Override
  public Shaper shaper(Direction direction) {
    return shapers.shaper(direction);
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
        reloader.reloads(),
        reloader.overriddenTargets(),
        forwarding(ports.health()),
        Stream.of(reloader.standingWarnings(), trafficWarnings.current(System.nanoTime()))
            .flatMap(List::stream)
            .toList());
  }

  @Override
  public @Nullable RateCause rateCause(String name, @Nullable Host host) {
    List<ShareOverride> overrides =
        host != null
            ? List.of()
            : reloader.overrides().stream().filter(each -> each.target().equals(name)).toList();
    if (overrides.isEmpty()) {
      return null;
    }
    Instant until =
        overrides.stream()
            .map(ShareOverride::until)
            .filter(Objects::nonNull)
            .min(Comparator.naturalOrder())
            .orElse(null);
    String text =
        until == null
            ? "overridden until it is unset"
            : "overridden for another "
                + DurationText.roughly(Duration.between(Instant.now(), until));
    return new RateCause("override", text, Objects.toString(until, null));
  }

  @Override
  public int mostExportedSessions() {
    return reloader.config().settings().metricsSessions();
  }

  @Override
  public boolean exportsHosts() {
    return reloader.config().settings().metricsHosts();
  }

  private static Forwarding forwarding(PortHealth health) {
    PortHealth.Outage outage = health.outage();
    return new Forwarding(
        health.failsOpen(),
        health.isBypassed(),
        outage == null ? null : outage.key(),
        outage == null ? null : outage.description(),
        health.bypasses(),
        health.ringRebuilds(),
        health.loopFaults(),
        health.sendErrors(),
        health.isRealTimeRefused());
  }
}
