package weir.observe.metrics;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import weir.observe.Observed;
import weir.observe.Vitals;
import weir.policy.Direction;

/** All that {@code /metrics} says. */
public final class MetricsEndpoint {
  private MetricsEndpoint() {}

  public static Scrape scrape(Observed daemon, long nowNanos) {
    Vitals vitals = daemon.vitals();
    List<MetricFamily> families = new ArrayList<>(DaemonMetrics.families(daemon, vitals));
    families.addAll(ForwardingMetrics.families(vitals.forwarding()));
    families.addAll(FleetMetrics.families(daemon.fleet()));
    families.addAll(new LinkMetrics(daemon).families());
    List<ExportedMembers> directions =
        Arrays.stream(Direction.values())
            .map(each -> new ExportedMembers(daemon, each, nowNanos))
            .toList();
    families.addAll(new MemberMetrics(directions).families());
    families.addAll(new HostTableMetrics(directions, nowNanos).families());
    return new Scrape(ProcessMetrics.scrape(), families);
  }
}
