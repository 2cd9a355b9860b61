package weir.control;

import io.netty.util.NetUtil;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Config;
import weir.config.GcTrigger;
import weir.config.Settings;
import weir.control.change.LivePolicy;
import weir.control.fleet.FleetMember;
import weir.control.lastgood.StartingConfig;
import weir.control.lastgood.StateDirs;
import weir.control.override.OverrideStore;
import weir.control.reload.PolicyReloader;
import weir.control.reload.Shapers;
import weir.control.socket.ChangeRehearsal;
import weir.control.socket.ControlSocket;
import weir.control.socket.RequestHandler;
import weir.observe.HttpService;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.port.Ports;
import weir.shape.WarmUp;

/**
 * Joins the parts. It takes the forwarding over last, when nothing more can fail, and lets it go
 * first, so that traffic never waits for a daemon that is starting or stopping.
 */
final class RunningDaemon {
  private static final Logger LOG = LoggerFactory.getLogger(RunningDaemon.class);
  private static final Duration DRAIN_LIMIT = Duration.ofSeconds(3);

  /** Overrides end by the wall clock, which may be stepped, so it is read rather than slept on. */
  private static final Duration EXPIRY_INTERVAL = Duration.ofSeconds(1);

  private final CompletableFuture<ExitCause> ending;
  private final Systemd systemd = new Systemd(System.getenv());
  private final BackgroundTasks background = new BackgroundTasks("weir-control");
  private final Runnable reloadSoon = background.onDemand("reload", this::reload);
  private final HeapWatch heapWatch = HeapWatch.ofProcess();
  private final @Nullable FleetMember fleet;
  private final Ports ports;
  private final LivePolicy live;
  private final Subscriptions subscriptions;
  private final @Nullable SharedCaps sharedCaps;
  private final Shapers shapers;
  private final PolicyReloader reloader;
  private final Watchdog watchdog;
  private final ObservedDaemon observed;
  private final HttpService http;
  private @Nullable ControlSocket socket;

  /** Why a daemon ends. */
  enum ExitCause {
    ASKED,
    FAILED
  }

  /** Opens everything and forwards nothing yet. It completes {@code ending} if it fails later. */
  RunningDaemon(Path file, CompletableFuture<ExitCause> ending) throws IOException {
    this.ending = ending;
    StartingConfig own = StartingConfig.read(file, StateDirs.ofProcess());
    Settings settings = own.config().settings();
    Path stateDir = ServiceFolders.stateDir(settings);
    fleet = settings.fleet() == null ? null : new FleetMember(settings.fleet(), stateDir);
    StartingConfig starting = fleet == null ? own : fleet.withPolicy(file, own);
    Config config = starting.config();
    var warmUp = CompletableFuture.runAsync(() -> WarmUp.run(config.policy(), Ports.sink()));
    ports = Ports.withWorkers(config.policy().link(), settings.workers(), settings.bufferBytes());
    OverrideStore store = OverrideStore.open(stateDir, Instant.now());
    OverrideStore writes = fleet == null ? store : fleet.openCopies(store);
    live = new LivePolicy(starting.checked().plan(), writes.found(), writes::save);
    if (ports.frameLengthBytes() != live.plan().frameLengthBytes()) {
      live.refit(ports.frameLengthBytes());
    }

    subscriptions =
        new Subscriptions(live, config, writes, store.stateDir(), InstantSource.system());
    sharedCaps =
        fleet == null
            ? null
            : new SharedCaps(fleet, live, subscriptions.credentials(), subscriptions.httpOptions());
    shapers =
        new Shapers(
            ports,
            sharedCaps == null ? live.plan() : sharedCaps.firstPlan(),
            settings.bufferBytes(),
            GcTrigger::collectSoon,
            this::onShaperFault);
    if (sharedCaps == null) {
      live.enforceWith(shapers::prepare);
    } else {
      sharedCaps.enforceWith(shapers);
    }
    live.findHostsWith(shapers::macHostAt);
    reloader =
        new PolicyReloader(file, starting, live, shapers, store, systemd, GcTrigger::collectSoon);
    if (fleet != null) {
      fleet.attach(reloader, subscriptions.provisioning());
    }
    watchdog =
        new Watchdog(
            Arrays.stream(Direction.values())
                .map(way -> new Watchdog.Watched(way.key(), ports.loop(way)::lastTurnNanos))
                .toList());
    observed = new ObservedDaemon(ports, shapers, reloader, watchdog, subscriptions);
    if (fleet != null && sharedCaps != null) {
      observed.showFleet(sharedCaps);
      SharedUsage.start(fleet, sharedCaps, subscriptions.plans());
    }
    http =
        new HttpService(
            settings.httpListen(),
            observed,
            sharedCaps == null ? subscriptions.httpOptions() : sharedCaps.httpOptions());
    if (starting.fallback() == null) {
      reloader.keepAsLastGood(starting.files());
    }
    reloader.warnings().forEach(warning -> LOG.warn("{}", warning));
    warmUp.join();
  }

  void start() {
    GcTrigger.start(); // Gives back what loading took, before any frame can wait for it.
    // On a bare wire frames flow from the next step on, so the peers must have made room by then.
    if (fleet != null && sharedCaps != null) {
      fleet.start(http.reports()::status);
      sharedCaps.start(shapers);
    }
    shapers.start();
    Runnable refitSoon = background.onDemand("follow the new MTU", this::refit);
    ports.onFrameLengthChange(lengthBytes -> refitSoon.run());
    if (ports.frameLengthBytes() != shapers.plan().frameLengthBytes()) {
      refit();
    }
    background.repeat(EXPIRY_INTERVAL, "end an override", () -> live.expire(Instant.now()));
    new BackgroundTasks("weir-watchdog")
        .repeat(Watchdog.LOOK_INTERVAL, "watch the loops", this::watch);
    openSocket(ServiceFolders.socket(reloader.config().settings()));
    subscriptions.start(shapers::shaper);

    ports.takeOver();
    observed.setInCharge(true);
    systemd.ready(reloader.summary());
    Rates rate = live.plan().policy().link().rate();
    LOG.info(
        "ready: {} down, {} up, {}; status page at {}://{}/",
        RateText.format(rate.downBps()),
        RateText.format(rate.upBps()),
        reloader.summary(),
        reloader.config().settings().api().tls() == null ? "http" : "https",
        NetUtil.toSocketAddressString(http.address()));
    Path openSocket = socket == null ? null : ServiceFolders.socket(reloader.config().settings());
    background.once(
        Duration.ZERO, "rehearse a change", () -> ChangeRehearsal.run(live, openSocket));
    background.once(
        Duration.ZERO,
        "rehearse a reload",
        () -> WarmUp.rehearseReloads(shapers.plan().policy(), Ports.sink()));
  }

  void reloadSoon() {
    reloadSoon.run();
  }

  void stop() throws InterruptedException {
    systemd.stopping();
    letGo();
    ports.stopReading();
    LOG.info("stopping");
    long unsent = shapers.drain(DRAIN_LIMIT);
    if (unsent > 0) {
      LOG.warn(
          "gave up {} frames that were still queued after {} s", unsent, DRAIN_LIMIT.toSeconds());
    }
    if (socket != null) {
      socket.close();
    }
    if (fleet != null) {
      fleet.stopFollowing();
    }
    http.close();
    subscriptions.close(); // It hands the last of its usage to the peers.
    if (fleet != null && sharedCaps != null) {
      sharedCaps.close();
      fleet.leave();
    }
    // Last, because a successor that gets the ports expects to get the rest.
    ports.close();
    LOG.info("stopped");
  }

  private void openSocket(Path path) {
    try {
      socket =
          ControlSocket.open(path, new RequestHandler(reloader, http.reports(), subscriptions));
    } catch (IOException e) {
      LOG.warn(
          "cannot listen at {} ({}), so commands such as weir status cannot reach this daemon."
              + " To have them, set control.socket",
          path,
          IoCause.of(e));
    }
  }

  private void refit() {
    live.refit(ports.frameLengthBytes());
    LOG.info("now scheduling frames of up to {} bytes", live.plan().frameLengthBytes());
  }

  private void reload() {
    try {
      reloader.reload();
    } catch (BadInputException alreadyLogged) {
      // A signal has nobody to answer.
    }
  }

  private void watch() {
    if (heapWatch.isExhausted()) {
      OutOfMemory.exit();
    }
    if (!ending.isDone()) {
      watchdog.look().ifPresentOrElse(this::onHang, systemd::alive);
    }
  }

  private void onHang(String loop) {
    fail(() -> LOG.error("the {} packet loop has stopped turning; letting go and exiting", loop));
  }

  private void onShaperFault(Throwable fault) {
    fail(() -> LOG.error("a shaper could not take its new policy; letting go and exiting", fault));
  }

  private void fail(Runnable report) {
    try {
      letGo();
      report.run();
    } finally {
      ending.complete(ExitCause.FAILED);
    }
  }

  private void letGo() {
    observed.setInCharge(false);
    ports.letGo();
  }
}
