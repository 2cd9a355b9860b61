package weir.port.placement;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.linux.Device;
import weir.linux.Devices;
import weir.policy.Link.Port;

/**
 * All that a {@link Datapath} takes for granted. When it changes, the circuit is built anew.
 *
 * @param bridgeIndex of the bridge that holds both ports, or 0
 */
record Placement(List<PortIdentity> plugs, int bridgeIndex) {
  /** An AF_XDP socket or a fanout group can be made only on a device that is up. */
  record PortIdentity(int index, int mtuBytes, boolean isUsable) {}

  /** Null while a port is missing. */
  static @Nullable Placement of(List<NamedPort> sides, int readers, Devices devices) {
    if (!sides.stream().allMatch(NamedPort::isPresent)) {
      return null;
    }
    return new Placement(
        sides.stream().map(side -> plug(side, readers)).toList(), bridgeIndex(sides, devices));
  }

  boolean isRouter() {
    return plugs.size() == 1;
  }

  boolean isBridged() {
    return bridgeIndex != 0;
  }

  boolean isUsable() {
    return plugs.stream().allMatch(PortIdentity::isUsable);
  }

  /** The longest frame that can arrive: the larger MTU, an Ethernet header and two tags. */
  int frameLengthBytes() {
    return plugs.stream().mapToInt(PortIdentity::mtuBytes).max().orElseThrow() + 14 + 2 * 4;
  }

  private static PortIdentity plug(NamedPort side, int readers) {
    boolean mustBeUp =
        side.kind() == Port.Kind.XDP || (side.kind() == Port.Kind.PACKET && readers > 1);
    Device device = side.device();
    return new PortIdentity(device.index(), device.mtuBytes(), device.isUp() || !mustBeUp);
  }

  private static int bridgeIndex(List<NamedPort> sides, Devices devices) {
    int master = sides.get(0).device().masterIndex();
    boolean isShared =
        sides.size() == 2
            && sides.get(1).device().masterIndex() == master
            && sides.stream().noneMatch(side -> side.kind() == Port.Kind.TAP);
    return isShared && devices.find(master).filter(d -> d.kind().equals("bridge")).isPresent()
        ? master
        : 0;
  }
}
