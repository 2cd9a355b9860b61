package weir.fleet;

import java.util.function.Consumer;
import weir.config.Settings;

/** The fleet as one of its nodes knows it. No call waits for the network. */
public interface Fleet {
  Settings.Fleet settings();

  Membership membership();

  /** The listener is called at once, and then at each change. It must not block. */
  void onMembership(Consumer<Membership> listener);

  FleetHealth health();
}
