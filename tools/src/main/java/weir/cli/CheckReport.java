package weir.cli;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import weir.config.Config;
import weir.config.Keywords;
import weir.policy.Direction;
import weir.policy.Rates;
import weir.policy.Share;
import weir.port.host.HostReport;

/** What {@code weir check --json} prints. It lists what was configured, and so not default. */
record CheckReport(
    List<CheckedMember> sessions,
    List<CheckedMember> groups,
    List<Config.Table> tables,
    List<String> warnings,
    int mtuBytes,
    @Nullable CheckedHost host) {

  record CheckedHost(boolean works, String placement, List<HostFinding> findings) {}

  record HostFinding(String severity, String kind, String text, String remedy) {}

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
      PerDirection<Long> allBusyBps,
      PerDirection<Double> worstDelaySeconds) {}

  static CheckReport of(
      Config config, Guarantees guarantees, List<String> warnings, @Nullable HostReport host) {
    return new CheckReport(
        config.policy().sessions().stream()
            .map(s -> member(s.name(), s.label(), s.parent(), s.share(), guarantees))
            .toList(),
        config.policy().groups().stream()
            .map(g -> member(g.name(), null, g.parent(), g.share(), guarantees))
            .toList(),
        config.tables(),
        warnings,
        guarantees.mtuBytes(),
        host == null ? null : checked(host));
  }

  private static CheckedHost checked(HostReport host) {
    return new CheckedHost(
        host.works(),
        host.placement(),
        host.findings().stream()
            .map(f -> new HostFinding(Keywords.of(f.severity()), f.kind(), f.text(), f.remedy()))
            .toList());
  }

  private static CheckedMember member(
      String name,
      @Nullable String label,
      @Nullable String parent,
      Share share,
      Guarantees guarantees) {
    int node = guarantees.outline().node(name);
    return new CheckedMember(
        name,
        label,
        parent,
        share.weight(),
        bounds(share, DOWN),
        bounds(share, UP),
        new PerDirection<>(
            guarantees.guaranteedBps(node, DOWN), guarantees.guaranteedBps(node, UP)),
        new PerDirection<>(allBusyBps(guarantees, node, DOWN), allBusyBps(guarantees, node, UP)),
        new PerDirection<>(
            delaySeconds(guarantees, node, DOWN), delaySeconds(guarantees, node, UP)));
  }

  private static Bounds bounds(Share share, Direction direction) {
    long capBps = share.max().bps(direction);
    return new Bounds(share.min().bps(direction), capBps == Rates.UNLIMITED_BPS ? null : capBps);
  }

  private static @Nullable Double delaySeconds(
      Guarantees guarantees, int node, Direction direction) {
    return guarantees.worstDelay(node, direction).map(delay -> delay.toNanos() / 1e9).orElse(null);
  }

  private static @Nullable Long allBusyBps(Guarantees guarantees, int node, Direction direction) {
    OptionalLong rateBps = guarantees.allBusyBps(node, direction);
    return rateBps.isPresent() ? rateBps.getAsLong() : null;
  }
}
