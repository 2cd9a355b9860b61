package weir.port.placement;

import java.util.List;

/**
 * All that a {@link Datapath} takes for granted. When it changes, the data path is built anew.
 *
 * @param bridgeIndex of the bridge that holds both ports, or 0
 */
record Placement(Kind kind, List<PortIdentity> ports, int bridgeIndex) {
  enum Kind {
    BARE_WIRE,
    BRIDGE,
    ROUTER,
    ROUTER_WITH_WAN,
    UPLINK
  }

  /** An AF_XDP socket or a fanout group can be made only on a device that is up. */
  record PortIdentity(int index, int mtuBytes, boolean isUsable) {}

  boolean isUsable() {
    return ports.stream().allMatch(PortIdentity::isUsable);
  }
}
