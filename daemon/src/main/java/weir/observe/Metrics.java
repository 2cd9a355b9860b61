package weir.observe;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import weir.policy.Direction;

/** All that {@code /metrics} says. */
final class Metrics {
  private Metrics() {}

  static Scrape scrape(Observed daemon, long nowNanos) {
    List<Family> families = new ArrayList<>(DaemonMetrics.families(daemon));
    families.addAll(new LinkMetrics(daemon).families());
    List<Exported> directions =
        Arrays.stream(Direction.values())
            .map(each -> new Exported(daemon, each, nowNanos))
            .toList();
    families.addAll(new MemberMetrics(directions).families());
    families.addAll(new HostTableMetrics(directions, nowNanos).families());
    return new Scrape(ProcessMetrics.scrape(), families);
  }
}
