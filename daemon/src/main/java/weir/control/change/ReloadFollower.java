package weir.control.change;

import java.util.List;
import weir.config.Config;

/** A part whose changes depend on the configuration. No other change runs between its calls. */
public interface ReloadFollower {
  /** What must come into force together with the new files. The reload may still be refused. */
  List<PolicyChange> changesFor(Config next);

  void onReloaded(Config next);
}
