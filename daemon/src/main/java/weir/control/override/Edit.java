package weir.control.override;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Policy;
import weir.policy.RateText;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;

/**
 * What {@code weir set} or {@code weir unset} would do. Making one changes nothing.
 *
 * @param changed the overrides that it adds or removes
 */
public record Edit(Overridden result, List<ShareOverride> changed, List<String> warnings) {
  static final int MAX_TARGETS = 10_000;

  /** Each of {@code asked}, which have one target, replaces the override with the same key. */
  public static Edit set(Policy configured, List<ShareOverride> before, List<ShareOverride> asked) {
    if (asked.stream().map(ShareOverride::target).distinct().count() != 1) {
      throw new BadInputException("give --max, --min or --weight, for one name or address");
    }
    Targets.Target target = new Targets(configured).find(asked.get(0).target());
    List<ShareOverride> added = asked.stream().map(o -> o.withTarget(target.name())).toList();
    List<ShareOverride> after = new ArrayList<>(before);
    after.removeIf(older -> added.stream().anyMatch(newer -> newer.replaces(older)));
    after.addAll(added);
    if (after.stream().map(ShareOverride::target).distinct().count() > MAX_TARGETS) {
      throw new BadInputException(
          "at most " + MAX_TARGETS + " names and addresses have overrides; unset some first");
    }

    Overridden result = Overridden.of(configured, after);
    Share share = result.shares().get(target.name());
    if (share == null) {
      throw new BadInputException(Objects.requireNonNull(result.waiting().get(target.name())));
    }
    added.forEach(override -> requireMinWithinMax(override, share));
    return new Edit(result, added, warnings(configured, target));
  }

  /** Removes all of a target's overrides, also if the configuration has since lost the target. */
  public static Edit unset(Policy configured, List<ShareOverride> before, String text) {
    Set<String> spellings = new HashSet<>(Set.of(text));
    Targets.asPrefix(text).ifPresent(address -> spellings.add(address.toString()));
    if (before.stream().noneMatch(override -> spellings.contains(override.target()))) {
      spellings.add(new Targets(configured).find(text).name());
    }
    List<ShareOverride> removed =
        before.stream().filter(override -> spellings.contains(override.target())).toList();
    if (removed.isEmpty()) {
      throw new BadInputException("\"" + text + "\" has no override; weir status lists them");
    }
    return removing(configured, before, removed);
  }

  public static Edit expire(Policy configured, List<ShareOverride> before, Instant now) {
    return removing(configured, before, before.stream().filter(o -> o.hasExpired(now)).toList());
  }

  private static Edit removing(
      Policy configured, List<ShareOverride> before, List<ShareOverride> removed) {
    List<ShareOverride> after = new ArrayList<>(before);
    after.removeAll(new HashSet<>(removed));
    return new Edit(Overridden.of(configured, after), removed, List.of());
  }

  private static void requireMinWithinMax(ShareOverride override, Share share) {
    boolean isDown = override.key() == ShareOverride.Part.MIN_DOWN_BPS;
    Direction direction = isDown ? Direction.DOWN : Direction.UP;
    boolean isMin = isDown || override.key() == ShareOverride.Part.MIN_UP_BPS;
    long capBps = share.max().bps(direction);
    if (isMin && override.value() != null && override.value() > capBps) {
      throw new BadInputException(
          "a min of %s is above the max of %s %s; raise --max with it"
              .formatted(
                  RateText.format(override.value()), RateText.format(capBps), direction.key()));
    }
  }

  /** An address alone does not tell which MAC address or VLAN its frames carry. */
  private static List<String> warnings(Policy configured, Targets.Target target) {
    boolean mayBelongElsewhere =
        target instanceof Targets.HostTarget host
            && host.owner().name().equals(Session.DEFAULT_NAME)
            && configured.sessions().stream()
                .flatMap(session -> session.selectors().stream())
                .anyMatch(s -> s instanceof Selector.Mac || s instanceof Selector.Vlan);
    return mayBelongElsewhere
        ? List.of(
            "no prefix holds "
                + target.name()
                + ", so it goes under default. If it reached a session by MAC or VLAN, that"
                + " session's caps no longer hold it")
        : List.of();
  }
}
