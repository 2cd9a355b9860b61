package weir.control.change;

import static weir.control.change.RefusedChangeException.Reason.INVALID;

import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.control.change.layers.Layers;
import weir.control.change.layers.WrittenLayer;
import weir.control.override.ShareOverride;
import weir.observe.StandingWarning;
import weir.policy.Direction;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Problem;
import weir.policy.RateText;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Tree;
import weir.shape.Plan;

/**
 * {@link Layers} and the plan that they add up to, which is always valid. A batch is staged, and
 * then kept or undone. It does no I/O, and is for one thread at a time.
 */
public final class LayeredPolicy {
  private static final PolicyEdit NO_EDIT = new PolicyEdit(null, List.of(), List.of(), List.of());

  private final Layers layers;
  private final Waiting waiting;
  private Plan kept;
  private Plan staged;

  private LayeredPolicy(Layers layers, Waiting waiting, Plan plan) {
    this.layers = layers;
    this.waiting = waiting;
    kept = plan;
    staged = plan;
    layers.keep();
  }

  /** Lays overrides over valid files. One that does not fit waits until it does. */
  public static LayeredPolicy of(Policy files, List<ShareOverride> overrides) {
    return of(files, List.of(), overrides, policy -> Plan.compile(policy, Tree.USUAL_FRAME_BYTES));
  }

  /** Lays whatever fits over valid files, and has the result compiled. */
  static LayeredPolicy of(
      Policy files,
      List<PolicyChange> changes,
      List<ShareOverride> overrides,
      Function<Policy, Plan> compiler) {
    var layers = new Layers(files);
    var waiting = new Waiting(layers.journal());
    overrides.forEach(override -> layers.overrides().restore(override, null));
    layers.settle();
    layers.keep();
    new Fitting(layers, waiting, layers::keep).lay(changes);
    Plan plan = compiler.apply(layers.policy());
    try {
      if (!changes.isEmpty() || !overrides.isEmpty()) {
        RateVerdict.ofWhole(plan);
      }
      return new LayeredPolicy(layers, waiting, plan);
    } catch (RefusedChangeException someBreakADelayBound) {
      LayeredPolicy trial =
          of(files, List.of(), List.of(), policy -> Plan.compile(policy, plan.frameLengthBytes()));
      trial.layWhatFits(changes, trial::keep);
      trial.fitting(trial::keep).restore(overrides);
      return new LayeredPolicy(trial.layers, trial.waiting, compiler.apply(trial.layers.policy()));
    }
  }

  /** With what is staged. */
  public Plan plan() {
    return staged;
  }

  /** Takes the batch, or throws {@link RefusedChangeException} and is as it was. */
  public BatchResult stage(List<PolicyChange> batch) {
    return stage(
        () -> {
          List<ShareOverride> changed = new ArrayList<>();
          batch.forEach(change -> changed.addAll(Fitting.take(layers, waiting, change)));
          return changed;
        },
        batch.stream().anyMatch(PolicyChange.SetOverrides.class::isInstance));
  }

  /** Ends the overrides whose time is up. Refused if the rest then break a delay bound. */
  BatchResult stageExpiry(Instant now) {
    return stage(() -> layers.overrides().expire(now), false);
  }

  void keep() {
    layers.keep();
    adopt(staged);
  }

  void undo() {
    layers.undo();
    adopt(kept);
  }

  /** Goes on from another plan of the same policy. */
  void adopt(Plan same) {
    kept = same;
    staged = same;
  }

  /** Stages the changes that fit, in one batch or several, each of which {@code keeper} keeps. */
  void layWhatFits(List<PolicyChange> changes, Runnable keeper) {
    fitting(keeper).lay(changes);
  }

  public List<ShareOverride> overrides() {
    return layers.overrides().all();
  }

  /** A target's overrides, however it is spelt. Throws if it has none. */
  public List<ShareOverride> overridesOf(String target) {
    return layers.overrides().find(target);
  }

  /** For each target whose overrides are not in force, why not. */
  public Map<String, String> waitingOverrides() {
    Map<String, String> reasons = new LinkedHashMap<>(layers.overrides().heldBack());
    layers
        .placements()
        .unplaced()
        .forEach(
            (target, why) -> {
              if (target instanceof RateTarget.Member member
                  && layers.overrides().byTarget().containsKey(member.name())) {
                reasons.put(member.name(), why);
              }
            });
    return reasons;
  }

  /** The share in force of what this text stands for, or null if it stands for nothing. */
  public @Nullable Share share(String target) {
    return layers.share(target);
  }

  Layers layers() {
    return layers;
  }

  /** What is not in force, or does not hold at the ports' MTU. */
  List<StandingWarning> misfits() {
    List<StandingWarning> all = new ArrayList<>();
    waiting.warnings().forEach(text -> all.add(new StandingWarning("waiting", text)));
    waitingOverrides()
        .forEach(
            (target, why) -> {
              String name = target.equals(ShareOverride.LINK) ? "the link" : target;
              String text = "the override of " + name + " is not in force: " + why;
              all.add(new StandingWarning("override", text));
            });
    RateVerdict.atRealFrameLength(staged)
        .forEach(text -> all.add(new StandingWarning("policy", text)));
    return all;
  }

  /** All that lies over the files but the overrides, as changes that would lay it again. */
  List<PolicyChange> changes() {
    List<PolicyChange> changes = new ArrayList<>();
    WrittenLayer written = layers.written();
    for (String name : written.madeNames()) {
      var group = written.members().group(name);
      Session session = written.unbound(name);
      if (group != null) {
        changes.add(new PolicyChange.PutGroup(group));
      } else if (session != null) {
        changes.add(new PolicyChange.PutSession(session));
      }
    }
    written
        .bindings()
        .forEach((address, name) -> changes.add(new PolicyChange.Bind(address, name)));
    for (Layer layer : List.of(Layer.SCHEDULE, Layer.QUOTA)) {
      layers
          .rates()
          .entries(layer)
          .forEach((target, rates) -> changes.add(new PolicyChange.SetRates(layer, target, rates)));
    }
    changes.addAll(waiting.changes());
    return changes;
  }

  private Fitting fitting(Runnable onStaged) {
    return new Fitting(
        layers,
        waiting,
        () -> {
          compile();
          onStaged.run();
        });
  }

  private BatchResult stage(Supplier<List<ShareOverride>> steps, boolean setsOverrides) {
    try {
      List<ShareOverride> changed = steps.get();
      List<Problem> problems = new ArrayList<>(layers.settle());
      List<ShareOverride> set = setsOverrides ? stillSet(changed) : List.of();
      set.forEach(this::requireMinWithinMax);
      problems.addAll(compile());
      List<String> warnings = new ArrayList<>(RateVerdict.atRealFrameLength(staged));
      if (!warnings.isEmpty()) {
        warnings.removeAll(RateVerdict.atRealFrameLength(kept));
      }
      problems.forEach(problem -> warnings.add(problem.toString()));
      strays(set).forEach(warnings::add);
      return new BatchResult(changed, warnings);
    } catch (RuntimeException | Error e) {
      undo();
      throw e;
    }
  }

  /** Compiles what the layers have settled on, and returns the warnings about its rates. */
  private List<Problem> compile() {
    PolicyEdit edit = layers.editOf(kept.outline());
    if (edit.equals(NO_EDIT)) {
      return List.of();
    }
    Plan next = kept.edit(edit);
    List<Problem> warnings = RateVerdict.ofEdit(kept, next, layers.overlay());
    staged = next;
    return warnings;
  }

  private List<ShareOverride> stillSet(List<ShareOverride> changed) {
    Map<String, List<ShareOverride>> all = layers.overrides().byTarget();
    return changed.stream()
        .filter(o -> all.getOrDefault(o.target(), List.of()).contains(o))
        .toList();
  }

  private void requireMinWithinMax(ShareOverride override) {
    boolean isDown = override.key() == ShareOverride.Part.MIN_DOWN_BPS;
    Share share = share(override.target());
    if ((isDown || override.key() == ShareOverride.Part.MIN_UP_BPS)
        && override.value() != null
        && share != null) {
      Direction direction = isDown ? Direction.DOWN : Direction.UP;
      long capBps = share.max().bps(direction);
      if (override.value() > capBps) {
        throw new RefusedChangeException(
            INVALID,
            "a min of %s is above the max of %s %s; raise --max with it"
                .formatted(
                    RateText.format(override.value()), RateText.format(capBps), direction.key()));
      }
    }
  }

  /** An address alone does not tell which MAC address or VLAN its frames carry. */
  private Stream<String> strays(List<ShareOverride> set) {
    return set.stream()
        .map(ShareOverride::target)
        .distinct()
        .filter(target -> layers.written().members().hasMacOrVlanClaims() && isUnderDefault(target))
        .map(
            target ->
                "no prefix holds "
                    + target
                    + ", so it goes under default. If it reached a session by MAC or VLAN, that"
                    + " session's caps no longer hold it");
  }

  private boolean isUnderDefault(String target) {
    return layers.placements().of(new RateTarget.Member(target)).stream()
        .anyMatch(place -> place.owner().equals(Session.DEFAULT_NAME) && !place.claims().isEmpty());
  }
}
