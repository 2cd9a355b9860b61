package weir.fleet.share;

import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.policy.Direction;

/**
 * Names one cap alike on every node, whose numbers for members and places differ.
 *
 * @param name of a group or a session
 * @param host null for the member's own cap, or else one of a per-host session's hosts
 */
public record CapKey(Direction direction, String name, @Nullable Host host) {
  /** Stands for the hosts that have no place. No MAC address is this long. */
  static final Host OVERFLOW = new Host(null, -1);
}
