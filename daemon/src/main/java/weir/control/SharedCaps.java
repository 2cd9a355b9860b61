package weir.control;

import java.util.concurrent.Executor;
import weir.control.change.LivePolicy;
import weir.control.reload.Shapers;
import weir.fleet.Fleet;
import weir.fleet.FleetHealth;
import weir.fleet.share.CapSharing;
import weir.fleet.share.PeerAccess;
import weir.fleet.share.PeerClient;
import weir.fleet.share.PeerRoutes;
import weir.observe.FleetStatus;
import weir.observe.http.HttpOptions;
import weir.shape.Plan;

/** Joins a fleet's node to its peers, so that the shapers get this node's part of each cap. */
final class SharedCaps implements AutoCloseable {
  private final Fleet fleet;
  private final LivePolicy live;
  private final PeerClient client;
  private final PeerRoutes routes;
  private final HttpOptions httpOptions;
  private final CapSharing sharing;

  /** The policy must not change from now until {@link #enforceWith}. */
  SharedCaps(Fleet fleet, LivePolicy live, PeerAccess access, HttpOptions others) {
    this.fleet = fleet;
    this.live = live;
    client = new PeerClient(access);
    routes = new PeerRoutes(access, others.api());
    httpOptions = new HttpOptions(routes, others.tls());
    sharing = new CapSharing(fleet, live.plan(), client);
  }

  /** What the shapers are to start with. */
  Plan firstPlan() {
    return sharing.firstPlan();
  }

  void enforceWith(Shapers shapers) {
    live.enforceWith(next -> sharing.prepare(next, shapers::prepare));
  }

  HttpOptions httpOptions() {
    return httpOptions;
  }

  PeerClient client() {
    return client;
  }

  PeerRoutes routes() {
    return routes;
  }

  /** Returns once the peers have made room, so it comes before the shapers start. */
  void start(Shapers shapers) {
    Executor betweenChanges =
        task ->
            live.read(
                () -> {
                  task.run();
                  return task;
                });
    sharing.start(shapers::shaper, shapers::prepare, betweenChanges, routes);
  }

  FleetStatus status() {
    FleetHealth health = fleet.health();
    return new FleetStatus(
        fleet.settings().name(),
        fleet.settings().node(),
        health.hasEtcd(),
        health.publishedRevision(),
        health.enforcedRevision(),
        sharing.status());
  }

  @Override
  public void close() {
    sharing.close();
    client.close();
  }
}
