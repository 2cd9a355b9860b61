package weir.port.placement;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.linux.Descriptor;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.Errno;
import weir.linux.Ethtool;
import weir.linux.LinuxException;
import weir.linux.Tap;
import weir.linux.UnixDatagram;
import weir.policy.Direction;

/**
 * A private device, to which the hooks move one direction's frames. It has no address and no route.
 *
 * <p>It is a TAP, which vanishes with the process. A container may have no right to {@code
 * /dev/net/tun}, and then it is a veth pair, which the next daemon removes if this one is killed.
 */
final class DivertDevice implements AutoCloseable {
  private static final String NAME_PREFIX = "weir-";
  private static final String PEER_SUFFIX = "p";
  private static final int MTU_BYTES = 65_521;

  /** The work that a veth takes on and a TAP does not, since no offload header describes it. */
  private static final List<String> UNDESCRIBED_OFFLOADS =
      List.of(
          "tx-udp-segmentation",
          "tx-gso-list",
          "tx-tcp-accecn-segmentation",
          "tx-sctp-segmentation",
          "tx-checksum-sctp");

  private final CloseStack parts = new CloseStack();
  private final Devices devices;
  private final Device device;
  private @Nullable Device peer;

  DivertDevice(Direction direction, Devices devices) {
    this.devices = devices;
    try {
      removeLeftovers();
      String name = claimName(direction);
      try {
        parts.add(Tap.sink(name));
      } catch (LinuxException e) {
        if (!e.action().contains(Tap.CONTROL_FILE)) {
          throw e;
        }
        peer = makeVeth(name);
      }
      device = setUp(name);
    } catch (RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  /** Of this daemon or of another. */
  static boolean isOne(Device device) {
    return device.name().startsWith(NAME_PREFIX) && device.mtuBytes() == MTU_BYTES;
  }

  Device device() {
    return device;
  }

  /** A veth's far end, where a hook must drop what arrives. */
  Optional<Device> peer() {
    return Optional.ofNullable(peer);
  }

  /** False if it was deleted or set down. */
  boolean isIntact() {
    return devices.find(device.index()).filter(d -> d.isUp() && d.hasCarrier()).isPresent();
  }

  private Device makeVeth(String name) {
    Device made = devices.addVeth(name, name + PEER_SUFFIX);
    parts.add(() -> devices.delete(made));
    var ethtool = new Ethtool(name);
    UNDESCRIBED_OFFLOADS.forEach(ethtool::switchOff);
    return setUp(name + PEER_SUFFIX);
  }

  private Device setUp(String name) {
    devices.setUpDormant(devices.find(name).orElseThrow(), MTU_BYTES);
    return devices.find(name).orElseThrow();
  }

  private String claimName(Direction direction) {
    for (int number = 0; ; number++) {
      String name = NAME_PREFIX + direction.key() + number;
      Descriptor claim = devices.find(name).isEmpty() ? claim(name) : null;
      if (claim != null) {
        parts.add(claim);
        return name;
      }
    }
  }

  private void removeLeftovers() {
    for (Device other : devices.all()) {
      if (isOne(other) && other.kind().equals("veth") && !other.name().endsWith(PEER_SUFFIX)) {
        try (Descriptor claim = claim(other.name())) {
          if (claim != null) {
            devices.delete(other);
          }
        }
      }
    }
  }

  /** Null if a running daemon has the name. */
  private static @Nullable Descriptor claim(String name) {
    try {
      return UnixDatagram.bind("@weir/device/" + name);
    } catch (LinuxException e) {
      if (e.errno() == Errno.EADDRINUSE) {
        return null;
      }
      throw e;
    }
  }

  @Override
  public void close() {
    parts.close();
  }
}
