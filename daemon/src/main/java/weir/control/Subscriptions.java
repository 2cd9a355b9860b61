package weir.control;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.InstantSource;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import weir.config.Config;
import weir.control.api.Credentials;
import weir.control.api.Provisioning;
import weir.control.api.WriteApi;
import weir.control.change.LivePolicy;
import weir.control.change.PolicyChange;
import weir.control.change.ReloadFollower;
import weir.control.override.OverrideStore;
import weir.control.plan.PlanService;
import weir.observe.StandingWarning;
import weir.observe.http.HttpOptions;
import weir.policy.Direction;
import weir.shape.Shaper;
import weir.store.StateDir;

/** Joins the parts that sell the link: the write API and what it made, plans, and usage. */
@API(status = INTERNAL)
public final class Subscriptions implements AutoCloseable {
  private final OverrideStore overrides;
  private final Provisioning provisioning;
  private final PlanService plans;
  private final Credentials credentials = new Credentials();
  private final WriteApi api;
  private final HttpOptions httpOptions;

  /** Puts in force what the API made, this hour's rates, and the caps of quotas. */
  public Subscriptions(
      LivePolicy live, Config config, OverrideStore overrides, InstantSource clock) {
    this(live, config, overrides, overrides.stateDir(), clock);
  }

  /** The same for a fleet's node, whose usage does not lie beside its copy of the writes. */
  Subscriptions(
      LivePolicy live,
      Config config,
      OverrideStore overrides,
      StateDir usageDir,
      InstantSource clock) {
    this.overrides = overrides;
    provisioning = new Provisioning(live, config.catalog(), overrides, clock);
    plans = new PlanService(live, config, usageDir, clock);
    provisioning.onChange(plans::refresh);
    credentials.read(config.settings().api());
    live.follow(
        new ReloadFollower() {
          @Override
          public List<PolicyChange> changesFor(Config next) {
            return List.of();
          }

          @Override
          public void onReloaded(Config next) {
            credentials.read(next.settings().api());
          }
        });
    api = new WriteApi(provisioning, credentials, plans::usage, clock);
    httpOptions =
        new HttpOptions(api, config.settings().api().tls() == null ? null : credentials::tls);
  }

  public Provisioning provisioning() {
    return provisioning;
  }

  public Credentials credentials() {
    return credentials;
  }

  public PlanService plans() {
    return plans;
  }

  public HttpOptions httpOptions() {
    return httpOptions;
  }

  /** What follows the clock: usage, quotas, schedules and leases. */
  public void tick() {
    plans.tick();
    provisioning.expire();
  }

  public List<StandingWarning> warnings() {
    return Stream.concat(
            Stream.concat(provisioning.warnings().stream(), plans.warnings().stream())
                .map(text -> new StandingWarning("store", text)),
            credentials.warnings().stream().map(text -> new StandingWarning("credentials", text)))
        .toList();
  }

  /** Saves the last of the usage, so it comes after the queues have drained. */
  @Override
  public void close() {
    api.close();
    plans.close();
    provisioning.close();
    overrides.close();
  }

  void start(Function<Direction, Shaper> shapers) {
    api.warmUp();
    plans.meter(shapers, System::nanoTime);
    new BackgroundTasks("weir-plans")
        .repeat(PlanService.TICK_INTERVAL, "follow the plans", this::tick);
    var saver = new BackgroundTasks("weir-usage");
    // The first save loads SQLite, which a start need not compete with.
    saver.once(
        PlanService.SAVE_INTERVAL,
        "save usage",
        () -> saver.repeat(PlanService.SAVE_INTERVAL, "save usage", plans::save));
  }
}
