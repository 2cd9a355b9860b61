package weir.port;

import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.linux.Device;
import weir.linux.Devices;
import weir.policy.Link.Port;

/**
 * All that a {@link Circuit} takes for granted. When it changes, the circuit is built anew.
 *
 * @param bridgeIndex of the bridge that holds both ports, or 0
 */
record Layout(List<Plug> plugs, int bridgeIndex) {
  /** An AF_XDP socket or a fanout group can be made only on a device that is up. */
  record Plug(int index, int mtuBytes, boolean isUsable) {}

  /** Null while a port is missing. */
  static @Nullable Layout of(List<Side> sides, int readers, Devices devices) {
    if (!sides.stream().allMatch(Side::isPresent)) {
      return null;
    }
    return new Layout(
        sides.stream().map(side -> plug(side, readers)).toList(), bridgeIndex(sides, devices));
  }

  boolean isRouter() {
    return plugs.size() == 1;
  }

  boolean isBridged() {
    return bridgeIndex != 0;
  }

  boolean isUsable() {
    return plugs.stream().allMatch(Plug::isUsable);
  }

  /** The longest frame that can arrive: the larger MTU, an Ethernet header and two tags. */
  int frameLengthBytes() {
    return plugs.stream().mapToInt(Plug::mtuBytes).max().orElseThrow() + 14 + 2 * 4;
  }

  private static Plug plug(Side side, int readers) {
    boolean mustBeUp =
        side.kind() == Port.Kind.XDP || (side.kind() == Port.Kind.PACKET && readers > 1);
    Device device = side.device();
    return new Plug(device.index(), device.mtuBytes(), device.isUp() || !mustBeUp);
  }

  private static int bridgeIndex(List<Side> sides, Devices devices) {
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
