package weir.config.mikrotik;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Prefix;
import weir.policy.RateWindow;
import weir.policy.Selector.VlanId;
import weir.policy.Share;

/** One simple queue in Weir's terms, filled in as it is read and then linked to its parent. */
final class SimpleQueue {
  final String name;
  final Origin origin;
  @Nullable String comment;
  Share share = Share.DEFAULT;
  @Nullable PerHost perHost;

  /** When it counts, with its rates. Null for always. */
  @Nullable RateWindow window;

  List<Prefix> targets = List.of();
  List<VlanId> vlans = List.of();

  /** If there are any, it takes only the traffic between its targets and these. */
  List<Prefix> remotes = List.of();

  @Nullable SimpleQueue parent;
  final List<SimpleQueue> children = new ArrayList<>();

  /** Its place in the order that the queues are tried. */
  int rank = -1;

  SimpleQueue(String name, Origin origin) {
    this.name = name;
    this.origin = origin;
  }

  boolean isParent() {
    return !children.isEmpty();
  }
}
