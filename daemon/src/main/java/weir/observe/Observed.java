package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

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
