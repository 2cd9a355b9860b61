package weir.observe;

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
}
