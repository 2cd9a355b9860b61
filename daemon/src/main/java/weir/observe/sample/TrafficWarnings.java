package weir.observe.sample;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.classify.HostTable;
import weir.observe.Observed;
import weir.observe.StandingWarning;
import weir.policy.Direction;
import weir.policy.Wording;
import weir.shape.SessionCounts;

/** What the traffic shows to be wrong. Each finding is logged as it starts. */
public final class TrafficWarnings {
  private static final Logger LOG = LoggerFactory.getLogger(TrafficWarnings.class);
  private static final long PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(900);

  private final Observed daemon;
  private List<StandingWarning> standing = List.of();
  private final SwappedPorts down;
  private final SwappedPorts up;
  private final long[] overloadNanos = new long[Direction.values().length];
  private long lookedNanos;
  private long dueNanos;

  public TrafficWarnings(Observed daemon, long nowNanos) {
    this.daemon = daemon;
    lookedNanos = nowNanos;
    dueNanos = nowNanos;
    down = new SwappedPorts(nowNanos);
    up = new SwappedPorts(nowNanos);
  }

  public synchronized List<StandingWarning> current(long nowNanos) {
    if (nowNanos - dueNanos >= 0) {
      dueNanos = nowNanos + PERIOD_NANOS;
      List<StandingWarning> found = new ArrayList<>();
      for (Direction direction : Direction.values()) {
        addOverflows(daemon.shaper(direction).sessions(), nowNanos, found);
        addOverload(direction, nowNanos, found);
      }
      lookedNanos = nowNanos;
      boolean isDownSwapped = down.judge(daemon.shaper(Direction.DOWN).linkCounts(), nowNanos);
      boolean isUpSwapped = up.judge(daemon.shaper(Direction.UP).linkCounts(), nowNanos);
      if (isDownSwapped || isUpSwapped) {
        found.add(
            new StandingWarning(
                "swapped_ports",
                "the sessions' addresses keep appearing on the wan side, so their traffic goes to default: are link.lan and link.wan swapped?"));
      }
      List<StandingWarning> before = standing;
      standing = found.stream().distinct().toList();
      standing.stream()
          .filter(each -> !before.contains(each))
          .forEach(each -> LOG.warn("{}", each.text()));
    }
    return standing;
  }

  private void addOverload(Direction direction, long nowNanos, List<StandingWarning> found) {
    long totalNanos = daemon.shaper(direction).linkCounts().overloadNanos();
    if (totalNanos - overloadNanos[direction.ordinal()] > (nowNanos - lookedNanos) / 2) {
      found.add(
          new StandingWarning(
              "overload",
              direction.key()
                  + ": Weir is at its limit. Frames come faster than it can send them, so it sheds"
                  + " the sessions that are far behind. Give it more cores (link.workers), or stop"
                  + " the flood upstream"));
    }
    overloadNanos[direction.ordinal()] = totalNanos;
  }

  private static void addOverflows(
      SessionCounts counts, long nowNanos, List<StandingWarning> found) {
    for (HostTable table : counts.hostTables()) {
      if (table.isOverflowing(nowNanos)) {
        String full =
            "%s has no place free of its %s"
                .formatted(
                    quote(counts.plan().outline().name(table.places().sessionNode())),
                    Wording.number(table.places().count()));
        String outcome =
            table.lacksPlaces(nowNanos)
                ? ", so real hosts share its overflow session; raise per-host.limit"
                : ", as in a scan; only addresses that have never answered share its overflow session";
        found.add(new StandingWarning("hosts_overflow", full + outcome));
      }
    }
  }
}
