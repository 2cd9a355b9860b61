package weir.control.change;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.classify.Host;
import weir.config.Config;
import weir.config.HeapBudget;
import weir.control.change.layers.Layers;
import weir.control.change.layers.SessionPart;
import weir.control.change.layers.Targets;
import weir.control.change.layers.WrittenLayer;
import weir.control.override.OverrideText;
import weir.control.override.ShareOverride;
import weir.observe.StandingWarning;
import weir.policy.Group;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.ShareChange;
import weir.shape.Plan;

/**
 * The policy in force, and the one way to change it. A change is checked whole, then stored, and
 * then given to the packet loops; if any of that fails, nothing has changed.
 *
 * <p>Changes take turns. {@link #plan}, {@link #overrides} and {@link #misfits} never wait for one.
 */
public final class LivePolicy {
  private static final Logger LOG = LoggerFactory.getLogger(LivePolicy.class);

  private final Consumer<List<ShareOverride>> overrideStore;
  private final List<ReloadFollower> followers = new CopyOnWriteArrayList<>();
  private final Enforcement enforcement = new Enforcement();
  private final SeenHosts seen = new SeenHosts();
  private final GroupCommit groupCommit =
      new GroupCommit(
          this,
          asked -> apply(List.of(new PolicyChange.SetOverrides(asked)), () -> {}),
          this::setUnlessWarned);

  private LayeredPolicy layered;
  private volatile Plan plan;
  private volatile List<ShareOverride> overrides = List.of();
  private volatile List<StandingWarning> misfits = List.of();
  private volatile Set<String> heldBackTargets = Set.of();
  private volatile int overriddenTargets;

  /** A plan that was reloaded from another, while changes went on. */
  public record Draft(Plan base, Plan plan) {}

  /** What a batch would do, and the overrides that its targets would then have. */
  public record Trial(BatchResult result, List<ShareOverride> overridesAfter) {}

  /**
   * Starts with the plan of the files, and lays the stored overrides over it.
   *
   * @param overrideStore is given all overrides whenever one changes, and may throw
   */
  public LivePolicy(
      Plan files, List<ShareOverride> stored, Consumer<List<ShareOverride>> overrideStore) {
    this.overrideStore = overrideStore;
    layered = LayeredPolicy.of(files.policy(), List.of(), stored, compiler(files, files));
    plan = layered.plan();
    publish(true);
  }

  public LivePolicy(
      Policy files,
      int frameLengthBytes,
      List<ShareOverride> stored,
      Consumer<List<ShareOverride>> overrideStore) {
    this(Plan.compile(files, frameLengthBytes), stored, overrideStore);
  }

  /** From now on each new plan goes to this, which does all that may fail and returns the rest. */
  public synchronized void enforceWith(Function<Plan, Runnable> newEnforcer) {
    enforcement.use(newEnforcer);
  }

  /** The finder gives the host, known by its MAC address, that was seen with an IP address. */
  public synchronized void findHostsWith(Function<Prefix, @Nullable Host> finder) {
    seen.findWith(finder);
  }

  public void follow(ReloadFollower follower) {
    followers.add(follower);
  }

  /** The listener hears of each plan just before it is in force, while the old counters last. */
  public void beforeSwap(Consumer<Plan> listener) {
    enforcement.beforeSwap(listener);
  }

  /**
   * Puts all of the batch in force, or none.
   *
   * @param store runs once the batch has been found valid, and stops it by throwing
   * @throws RefusedChangeException if the result would not be valid
   */
  public synchronized BatchResult apply(List<PolicyChange> batch, Runnable store) {
    BatchResult outcome = stage(batch);
    boolean changesOverrides = !outcome.overrides().isEmpty();
    commit(() -> store(changesOverrides, store), changesOverrides);
    return outcome;
  }

  /** As {@link #apply}, but callers who wait at the same time share the cost. */
  public BatchResult setOverrides(List<ShareOverride> asked) {
    return groupCommit.set(asked);
  }

  /** Judges a batch as {@link #apply} does, and changes nothing. */
  public synchronized Trial tryOut(List<PolicyChange> batch) {
    BatchResult result = stage(batch);
    Map<String, List<ShareOverride>> all = layered.layers().overrides().byTarget();
    List<ShareOverride> after =
        result.overrides().stream()
            .map(ShareOverride::target)
            .distinct()
            .flatMap(target -> all.getOrDefault(target, List.of()).stream())
            .toList();
    layered.undo();
    return new Trial(result, after);
  }

  /**
   * Takes overrides that were accepted elsewhere, and stores nothing. Those that do not fit wait.
   */
  public synchronized void replaceOverrides(List<ShareOverride> all) {
    relay(files(), List.of(), all, plan);
  }

  /**
   * For changes that nobody waits for. Those that do not fit wait, with a standing warning, and are
   * tried again at each reload. Rates for a name that does not exist are dropped.
   */
  public synchronized void applyWhatFits(List<PolicyChange> changes) {
    layered.layWhatFits(changes, () -> commit(() -> {}, false));
    publish(true);
  }

  /** Ends a target's overrides. Others that kept a delay bound only with their help then wait. */
  public synchronized BatchResult unset(String target) {
    List<ShareOverride> ended = overridesOf(target);
    try {
      return apply(List.of(new PolicyChange.UnsetOverrides(target)), () -> {});
    } catch (RefusedChangeException othersRelyOnThem) {
      List<ShareOverride> left = overrides.stream().filter(o -> !ended.contains(o)).toList();
      overrideStore.accept(left);
      relay(files(), List.of(), left, plan);
      return new BatchResult(ended, misfits.stream().map(StandingWarning::text).toList());
    }
  }

  /** Unlike other changes it takes effect first, so that a full disk prolongs no override. */
  public synchronized void expire(Instant now) {
    List<ShareOverride> ended = overrides.stream().filter(o -> o.hasExpired(now)).toList();
    if (ended.isEmpty()) {
      return;
    }
    try {
      layered.stageExpiry(now);
      commit(() -> {}, true);
    } catch (RefusedChangeException othersRelyOnThem) {
      List<ShareOverride> left = overrides.stream().filter(o -> !o.hasExpired(now)).toList();
      relay(files(), List.of(), left, plan);
    }
    OverrideText.endedLines(ended).forEach(line -> LOG.info("override expired: {}", line));
    overrideStore.accept(overrides);
  }

  /**
   * Lays everything over new, valid files. Where they clash, the files win and the rest waits.
   *
   * @return warnings of the changes that overrides hide
   */
  public synchronized List<String> reload(Config next) {
    return reload(next, new Draft(plan, plan));
  }

  /**
   * The same, where checking the files has already compiled them.
   *
   * @param draft saves compiling them again, if nothing lies over them and nothing came between
   */
  @SuppressWarnings("ReferenceEquality") // Only the very plan in force can be built upon.
  public synchronized List<String> reload(Config next, Draft draft) {
    Layers before = layered.layers();
    List<PolicyChange> more = new ArrayList<>();
    followers.forEach(follower -> more.addAll(follower.changesFor(next)));
    Plan compiled = draft.base() == plan ? draft.plan() : plan;
    relay(next.policy(), more, overrides, compiled);
    followers.forEach(follower -> follower.onReloaded(next));
    return HiddenChanges.between(before, layered.layers());
  }

  /**
   * Gives the packet loops an edit of nothing, so that the first real one finds its code loaded.
   */
  public synchronized void rehearse() {
    enforce(plan.edit(new PolicyEdit(null, List.of(), List.of(), List.of())));
  }

  /** Compiles the same policy again, for ports whose longest frame has changed. */
  public synchronized void refit(int frameLengthBytes) {
    enforce(plan.reload(plan.policy(), frameLengthBytes));
  }

  public Plan plan() {
    return plan;
  }

  public List<ShareOverride> overrides() {
    return overrides;
  }

  /** How many targets have overrides that are in force. */
  public int overriddenTargets() {
    return overriddenTargets;
  }

  /** Whether this target has overrides that are not in force. It never waits for a change. */
  public boolean isHeldBack(String overrideTarget) {
    return heldBackTargets.contains(overrideTarget);
  }

  /** What was accepted once and is not in force now, and why. */
  public List<StandingWarning> misfits() {
    return misfits;
  }

  /** Makes the files that are read from now on fit beside this policy. */
  public synchronized void reserveHeap() {
    HeapBudget.setRunning(
        written().members().count(), written().members().hostPlaces(), written().extraHeapBytes());
  }

  /** Reads with no change under way, so that names, nodes and counters agree. */
  public synchronized <T> T read(Supplier<T> reader) {
    return reader.get();
  }

  /** As the files or the API gave it, without bound addresses. */
  public synchronized @Nullable Session session(String name) {
    return written().unbound(name);
  }

  public synchronized @Nullable Group group(String name) {
    return written().members().group(name);
  }

  /** The session that has exactly this prefix, written or bound. */
  public synchronized @Nullable Session owner(Prefix address) {
    List<Session> owners = written().members().claimants(new Selector.Ip(address, Targets.ORIGIN));
    return owners.isEmpty() ? null : owners.get(0);
  }

  /** A target's overrides, however it is spelt. Throws if it has none. */
  public synchronized List<ShareOverride> overridesOf(String target) {
    return layered.overridesOf(seen.translate(target, layered.layers()));
  }

  /** However the target is spelt, and false if it is unknown. */
  public synchronized boolean hasOverrides(String target) {
    try {
      return !overridesOf(target).isEmpty();
    } catch (RefusedChangeException none) {
      return false;
    }
  }

  public synchronized boolean isFromFiles(String name) {
    return written().isFromFiles(name);
  }

  /** For a session that was made to give one host rates of its own: whose host that is. */
  public synchronized RateTarget.@Nullable Host hostOf(String nameInForce) {
    SessionPart key = layered.layers().overlay().made().get(nameInForce);
    return key == null || key.host() == null ? null : new RateTarget.Host(key.owner(), key.host());
  }

  public synchronized ShareChange rates(Layer layer, RateTarget target) {
    return layered.layers().rates().get(layer, target);
  }

  private @Nullable BatchResult setUnlessWarned(List<ShareOverride> asked) {
    BatchResult outcome = stage(List.of(new PolicyChange.SetOverrides(asked)));
    if (!outcome.warnings().isEmpty()) {
      layered.undo();
      return null;
    }
    commit(() -> store(true, () -> {}), true);
    return outcome;
  }

  private void enforce(Plan ofSamePolicy) {
    Runnable swap = enforcement.prepare(ofSamePolicy);
    layered.adopt(ofSamePolicy);
    swap.run();
    publish(false);
  }

  private BatchResult stage(List<PolicyChange> batch) {
    return layered.stage(
        batch.stream().map(change -> seen.translate(change, layered.layers())).toList());
  }

  private void store(boolean changesOverrides, Runnable store) {
    if (!changesOverrides) {
      store.run();
      return;
    }
    overrideStore.accept(layered.overrides());
    try {
      store.run();
    } catch (RuntimeException | Error e) {
      overrideStore.accept(overrides);
      throw e;
    }
  }

  private void relay(
      Policy files, List<PolicyChange> more, List<ShareOverride> kept, Plan compiled) {
    List<PolicyChange> changes = layered.changes();
    changes.addAll(more);
    LayeredPolicy next = LayeredPolicy.of(files, changes, kept, compiler(plan, compiled));
    Runnable swap = enforcement.prepare(next.plan());
    layered = next;
    swap.run();
    publish(true);
  }

  @SuppressWarnings("ReferenceEquality") // A batch that changes nothing stages the same plan.
  private void commit(Runnable store, boolean changesOverrides) {
    Runnable swap;
    try {
      swap = layered.plan() == plan ? () -> {} : enforcement.prepare(layered.plan());
      store.run();
    } catch (RuntimeException | Error e) {
      layered.undo();
      throw e;
    }
    layered.keep();
    swap.run();
    publish(changesOverrides);
  }

  @SuppressWarnings("ReferenceEquality") // To compare a million sessions is what this saves.
  private static Function<Policy, Plan> compiler(Plan base, Plan compiled) {
    return policy ->
        policy == compiled.policy() ? compiled : base.reload(policy, base.frameLengthBytes());
  }

  private void publish(boolean changesOverrides) {
    plan = layered.plan();
    if (changesOverrides) {
      overrides = layered.overrides();
    }
    misfits = layered.misfits();
    heldBackTargets = layered.waitingOverrides().keySet();
    overriddenTargets = layered.layers().overrides().byTarget().size() - heldBackTargets.size();
  }

  private Policy files() {
    return written().files();
  }

  private WrittenLayer written() {
    return layered.layers().written();
  }
}
