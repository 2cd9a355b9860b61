package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.policy.Direction;
import weir.shape.Shaper;

/** The running daemon. Its methods are called from any thread, and must not block. */
public interface Observed {
  /** The same shaper for as long as the daemon runs. */
  Shaper shaper(Direction direction);

  Vitals vitals();

  /** What an operator should mend. Gathering it costs more than a probe should. */
  @API(status = INTERNAL)
  default List<StandingWarning> warnings() {
    return List.of();
  }

  /** Called once a second, so that what the traffic shows is noticed while nobody asks. */
  @API(status = INTERNAL)
  default void watchTraffic() {}

  /** Null outside a fleet. */
  @API(status = INTERNAL)
  default @Nullable FleetStatus fleet() {
    return null;
  }

  /** The most sessions that get series of their own. */
  int mostExportedSessions();

  /** Whether the hosts of per-host sessions get series too. */
  boolean exportsHosts();

  /**
   * Why a group, a session or one of its hosts has the rates that it has. Null if as written. The
   * link's name is empty.
   */
  @API(status = INTERNAL)
  default @Nullable RateCause rateCause(String name, @Nullable Host host) {
    return null;
  }
}
