package weir.control.plan;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.config.Config;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.change.RateTarget;
import weir.control.change.ReloadFollower;
import weir.control.override.ShareOverride;
import weir.plan.RateInForce;
import weir.plan.Timetable;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.RateWindow;
import weir.policy.Terms;
import weir.shape.Shaper;
import weir.store.StateDir;

/**
 * Schedules, quotas and usage for one daemon. It has no thread of its own: {@link #tick} and {@link
 * #save} are called at their intervals, on two threads, so that a slow disk delays no quota.
 * Whatever changes rates runs under the live policy's lock.
 */
public final class PlanService implements AutoCloseable {
  /** A quota bites, and a window opens, within about this long. */
  public static final Duration TICK_INTERVAL = Duration.ofMillis(250);

  /** A daemon that is killed loses this much usage, and a tick's, and what it was writing. */
  public static final Duration SAVE_INTERVAL = Duration.ofSeconds(5);

  private static final Duration JUDGING_AT_A_RELOAD = Duration.ofMillis(500);
  private static final Duration JUDGING_IN_A_TICK = Duration.ofMillis(150);

  private final LivePolicy live;
  private final InstantSource clock;
  private final UsageKeeper usage;
  private final Schedules schedules;
  private final Quotas quotas;
  private volatile ZoneId zone = ZoneId.of("UTC");
  private volatile List<RateWindow> linkSchedule = List.of();
  private volatile @Nullable FleetUsage fleet;
  private @Nullable Accounting accounting;
  private LongSupplier nanoTime = System::nanoTime;

  /** Puts this hour's rates in force, and the caps of those who were past a quota. */
  public PlanService(LivePolicy live, Config config, StateDir stateDir, InstantSource clock) {
    this.live = live;
    this.clock = clock;
    usage = new UsageKeeper(stateDir, config.settings().usage());
    schedules = new Schedules(live);
    quotas = new Quotas(live, usage);
    locked(() -> follow(config));
    live.follow(
        new ReloadFollower() {
          @Override
          public List<PolicyChange> changesFor(Config next) {
            return List.of();
          }

          @Override
          public void onReloaded(Config next) {
            follow(next);
          }
        });
  }

  /** Starts to count what these shapers send. The clock is the one that they run on. */
  public void meter(Function<Direction, Shaper> shapers, LongSupplier shapersNanoTime) {
    locked(
        () -> {
          var started = new Accounting(live, shapers, usage.ledger(), quotas);
          accounting = started;
          nanoTime = shapersNanoTime;
          live.beforeSwap(
              next ->
                  started.beforeSwap(next.outline(), clock.instant(), zone, nanoTime.getAsLong()));
        });
  }

  /** From now on, usage and quotas are those of the whole fleet. Call it before the first save. */
  public void joinFleet(UsagePeers peers) {
    usage.setNode(peers.node());
    fleet = new FleetUsage(peers, usage, clock);
  }

  /** Starts to copy the usage of the peers whose turn it is. Call it as often as {@link #tick}. */
  public CompletableFuture<Void> pollPeers() {
    return requireNonNull(fleet).poll();
  }

  /** Answers a peer's {@link UsagePeers#ask}. It may wait for the disk. */
  public byte[] answerPeer(byte[] request) {
    return requireNonNull(fleet).answer(request, () -> locked(this::readCounters));
  }

  public void tick() {
    locked(
        () -> {
          readCounters();
          enforce(JUDGING_IN_A_TICK);
        });
  }

  public void save() {
    usage.save(clock.instant());
    usage.tidy(clock.instant());
  }

  /**
   * Gives sessions that were just made, changed or removed their schedules and quotas.
   *
   * @param before the policy until then
   */
  public void refresh(Collection<String> names, Outline before) {
    locked(
        () -> {
          var now = new Timetable(clock.instant(), zone);
          for (String name : names) {
            schedules.refresh(name, now);
            quotas.refresh(
                name, !TargetTerms.of(before, new RateTarget.HostsOf(name)).quotas().isEmpty());
          }
          enforce(Duration.ZERO);
        });
  }

  /**
   * Why a group, a session or one of its hosts has its rates. It never waits for a change.
   *
   * @param name empty for the link
   */
  public RateInForce rateInForce(String name, @Nullable Host host) {
    Outline outline = live.plan().outline();
    RateTarget target =
        host == null ? new RateTarget.Member(name) : new RateTarget.Host(name, host);
    Terms terms = name.isEmpty() ? Terms.ofSchedule(linkSchedule) : TargetTerms.of(outline, target);
    String overridden = host == null ? name : host.toString();
    List<ShareOverride> overrides =
        live.isHeldBack(overridden)
            ? List.of()
            : live.overrides().stream().filter(o -> o.target().equals(overridden)).toList();
    return new RateReasons(quotas, clock.instant(), zone).of(target, terms, overrides);
  }

  /** Up to this moment. Empty if the query names nobody. */
  public Optional<UsageReport> usage(UsageQuery query) {
    locked(this::readCounters);
    usage.save(clock.instant());
    List<String> warnings = new ArrayList<>(usage.reportWarnings());
    FleetUsage peers = fleet;
    if (peers != null) {
      warnings.addAll(peers.catchUp(query.days(LocalDate.ofInstant(clock.instant(), zone)), zone));
    }
    return usage
        .store()
        .report(query, clock.instant(), zone, () -> sessionNames(query))
        .map(report -> report.withWarnings(warnings));
  }

  /** What stays wrong until the operator acts. */
  public List<String> warnings() {
    return usage.warnings();
  }

  /** Saves all that was sent. */
  @Override
  public void close() {
    locked(this::readCounters);
    usage.save(clock.instant());
    FleetUsage peers = fleet;
    if (peers != null) {
      peers.leave();
    }
    usage.store().close();
  }

  private void follow(Config config) {
    zone = Timetable.zone(config);
    linkSchedule = config.catalog().linkSchedule();
    usage.configure(config.settings().usage(), zone);
    schedules.refreshAll(linkSchedule, new Timetable(clock.instant(), zone));
    quotas.refreshAll(LocalDate.ofInstant(clock.instant(), zone));
    enforce(JUDGING_AT_A_RELOAD);
  }

  private void readCounters() {
    if (accounting != null) {
      accounting.read(clock.instant(), zone, nanoTime.getAsLong());
    }
  }

  private void enforce(Duration forQuotas) {
    Instant now = clock.instant();
    schedules.enforce(new Timetable(now, zone));
    quotas.enforce(LocalDate.ofInstant(now, zone), forQuotas);
  }

  /** Without those that were made for one host's rates. */
  private Stream<String> sessionNames(UsageQuery query) {
    return live.read(
        () -> {
          Outline outline = live.plan().outline();
          Stream<String> names =
              query.name() == null
                  ? Arrays.stream(outline.sessionNodes()).mapToObj(outline::name)
                  : Stream.of(query.name()).filter(name -> live.session(name) != null);
          return names.filter(name -> live.hostOf(name) == null).toList().stream();
        });
  }

  private void locked(Runnable work) {
    var unused =
        live.read(
            () -> {
              work.run();
              return true;
            });
  }
}
