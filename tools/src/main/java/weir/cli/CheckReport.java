package weir.cli;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.config.Config;
import weir.policy.Direction;
import weir.policy.Problem;
import weir.policy.Rates;
import weir.policy.Share;

/** What {@code weir check --json} prints. It lists what was configured, and so not default. */
record CheckReport(
    List<CheckedMember> sessions,
    List<CheckedMember> groups,
    List<Config.Table> tables,
    List<String> warnings) {

  /** The minimum and the cap as written: zero for no minimum, and null for no cap. */
  record Bounds(long minBps, @Nullable Long maxBps) {}

  record PerDirection<T>(@Nullable T down, @Nullable T up) {}

  record CheckedMember(
      String name,
      @Nullable String label,
      @Nullable String parent,
      int weight,
      Bounds down,
      Bounds up,
      PerDirection<Long> guaranteedBps,
      PerDirection<Double> worstDelaySeconds) {}

  static CheckReport of(Config config, Guarantees promises) {
    return new CheckReport(
        config.policy().sessions().stream()
            .map(s -> member(s.name(), s.label(), s.parent(), s.share(), promises))
            .toList(),
        config.policy().groups().stream()
            .map(g -> member(g.name(), null, g.parent(), g.share(), promises))
            .toList(),
        config.tables(),
        config.warnings().stream().map(Problem::toString).toList());
  }

  private static CheckedMember member(
      String name,
      @Nullable String label,
      @Nullable String parent,
      Share share,
      Guarantees promises) {
    int node = promises.outline().node(name);
    return new CheckedMember(
        name,
        label,
        parent,
        share.weight(),
        bounds(share, DOWN),
        bounds(share, UP),
        new PerDirection<>(promises.guaranteedBps(node, DOWN), promises.guaranteedBps(node, UP)),
        new PerDirection<>(delaySeconds(promises, node, DOWN), delaySeconds(promises, node, UP)));
  }

  private static Bounds bounds(Share share, Direction direction) {
    long capBps = share.max().bps(direction);
    return new Bounds(share.min().bps(direction), capBps == Rates.UNLIMITED_BPS ? null : capBps);
  }

  private static @Nullable Double delaySeconds(Guarantees promises, int node, Direction direction) {
    return promises.worstDelay(node, direction).map(delay -> delay.toNanos() / 1e9).orElse(null);
  }
}
