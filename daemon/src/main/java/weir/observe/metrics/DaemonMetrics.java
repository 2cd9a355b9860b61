package weir.observe.metrics;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import weir.observe.Observed;
import weir.observe.StandingWarning;
import weir.observe.Vitals;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policy;

/** The metrics of the daemon as a whole. */
public final class DaemonMetrics {
  public static final String VERSION =
      Objects.requireNonNullElse(
          DaemonMetrics.class.getPackage().getImplementationVersion(), "unreleased");

  private DaemonMetrics() {}

  static List<MetricFamily> families(Observed daemon, Vitals vitals) {
    Outline outline = daemon.shaper(Direction.DOWN).sessions().plan().outline();
    Policy policy = outline.policy();
    List<StandingWarning> warnings = daemon.warnings();
    return List.of(
        MetricFamily.of(
            "weir_build_info",
            "The versions that are running.",
            out ->
                out.label("version", VERSION).label("java", Runtime.version().toString()).value(1)),
        MetricFamily.of(
            "weir_policy_info",
            "The scheduler in force.",
            out -> out.label("scheduler", policy.discipline().key()).value(1)),
        MetricFamily.of(
            "weir_healthy", "1 if the packet loops are turning.", flag(vitals.healthy())),
        MetricFamily.of(
            "weir_ready",
            "1 if the ports are open and the policy is in force.",
            flag(vitals.ready())),
        MetricFamily.of(
            "weir_observing",
            "1 if frames are only counted, and not shaped.",
            flag(policy.link().observe())),
        MetricFamily.of(
            "weir_warnings",
            "Standing warnings, which weir status spells out.",
            out ->
                warningCounts(warnings)
                    .forEach((kind, count) -> out.label("kind", kind).value(count))),
        MetricFamily.of("weir_sessions", "Configured sessions.", outline.sessionCount() - 1),
        MetricFamily.of("weir_overrides", "Overrides in force.", vitals.overrides()),
        MetricFamily.of(
            "weir_reloads_total",
            "Reloads, by their result.",
            out -> {
              out.label("result", "applied").value(vitals.reloads().applied());
              out.label("result", "refused").value(vitals.reloads().refused());
            }),
        MetricFamily.of(
            "weir_last_reload_successful",
            "0 if the latest reload was refused.",
            flag(vitals.reloads().lastError() == null)),
        MetricFamily.each(
            "weir_port_up",
            "1 if the port is there and up.",
            vitals.ports(),
            (port, out) ->
                out.label("port", port.role())
                    .label("interface", port.name())
                    .value(flag(port.up()))),
        MetricFamily.each(
            "weir_loop_busy_seconds_total",
            "Time that a packet loop spent working.",
            vitals.loops(),
            (loop, out) -> out.label("loop", loop.name()).value(loop.busyNanos() / 1e9)));
  }

  /** The kinds that have alerts are always there, so that those can be tried on a sound daemon. */
  private static Map<String, Long> warningCounts(List<StandingWarning> warnings) {
    Map<String, Long> counts = new TreeMap<>(Map.of("last_good_policy", 0L, "swapped_ports", 0L));
    warnings.forEach(warning -> counts.merge(warning.kind(), 1L, Long::sum));
    return counts;
  }

  static int flag(boolean isSet) {
    return isSet ? 1 : 0;
  }
}
