package weir.control;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.reload.PolicyReloader;
import weir.control.reload.Shapers;
import weir.observe.FleetStatus;
import weir.observe.Forwarding;
import weir.observe.Observed;
import weir.observe.RateCause;
import weir.observe.StandingWarning;
import weir.observe.Vitals;
import weir.observe.sample.TrafficWarnings;
import weir.plan.RateInForce;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Selector;
import weir.policy.Session;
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
  private final Subscriptions subscriptions;
  private final TrafficWarnings trafficWarnings = new TrafficWarnings(this, System.nanoTime());
  private volatile boolean isInCharge;
  private volatile @Nullable SharedCaps sharedCaps;

  ObservedDaemon(
      Ports ports,
      Shapers shapers,
      PolicyReloader reloader,
      Watchdog watchdog,
      Subscriptions subscriptions) {
    this.subscriptions = subscriptions;
    this.ports = ports;
    this.shapers = shapers;
    this.reloader = reloader;
    this.watchdog = watchdog;
  }

  void showFleet(SharedCaps shared) {
    sharedCaps = shared;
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
        forwarding(ports.health()));
  }

  @Override
  public List<StandingWarning> warnings() {
    return Stream.of(
            reloader.standingWarnings(),
            subscriptions.warnings(),
            ports.findings().stream()
                .map(finding -> new StandingWarning(finding.kind(), finding.toString()))
                .toList(),
            trafficWarnings.current(System.nanoTime()),
            peerWarnings())
        .flatMap(List::stream)
        .toList();
  }

  @Override
  public void watchTraffic() {
    trafficWarnings.current(System.nanoTime());
  }

  @Override
  public @Nullable FleetStatus fleet() {
    SharedCaps shared = sharedCaps;
    return shared == null ? null : shared.status();
  }

  @Override
  public @Nullable RateCause rateCause(String name, @Nullable Host host) {
    Outline outline = shapers.plan().outline();
    int node = host == null ? outline.node(name) : Outline.NO_NODE;
    if (node != Outline.NO_NODE && outline.kind(node) == Outline.Kind.SESSION) {
      // A session that was made for one host has that host's plan and quota.
      Session session = outline.session(node);
      for (Selector selector : session.selectors()) {
        if (selector instanceof Selector.HostOfParent own && session.parent() != null) {
          return rateCause(session.parent(), new Host(own.address(), own.mac()));
        }
      }
    }
    RateInForce rate = subscriptions.plans().rateInForce(name, host);
    return rate.equals(RateInForce.WRITTEN)
        ? null
        : new RateCause(
            rate.reason().key(),
            rate.line(),
            rate.until(),
            rate.quotas().stream().map(RateInForce.QuotaUse::line).toList());
  }

  @Override
  public int mostExportedSessions() {
    return reloader.config().settings().metricsSessions();
  }

  @Override
  public boolean exportsHosts() {
    return reloader.config().settings().metricsHosts();
  }

  private List<StandingWarning> peerWarnings() {
    FleetStatus fleet = fleet();
    return Stream.ofNullable(fleet)
        .flatMap(status -> status.sharing().peers().stream())
        .filter(peer -> !peer.inContact())
        .map(peer -> new StandingWarning("fleet_peer", peer.lossText()))
        .toList();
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
