package weir.port.placement;

import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.Tap;
import weir.policy.BadInputException;
import weir.policy.Link.Port;
import weir.port.PortState.Status;

/** The lan or the wan port, followed by name through every device that comes to bear it. */
public final class NamedPort implements AutoCloseable {
  /** The kernel's default of 1,000 is a few milliseconds of small frames. */
  private static final int TAP_QUEUE_FRAMES = 4_096;

  private final String key;
  private final Port port;
  private final boolean mayBeIpOnly;
  private @Nullable Device device;
  private @Nullable Tap tap;
  private boolean isInAnotherNamespace;
  private boolean suitsRings = true;

  NamedPort(String key, Port port, boolean mayBeIpOnly) {
    this.mayBeIpOnly = mayBeIpOnly;
    this.key = key;
    this.port = port;
  }

  String key() {
    return key;
  }

  public String name() {
    return port.name();
  }

  public Port.Kind kind() {
    return port.kind();
  }

  String type() {
    return port.kind().name().toLowerCase(Locale.ROOT);
  }

  public boolean isPresent() {
    return device != null;
  }

  public Device device() {
    return Objects.requireNonNull(device);
  }

  Tap tap() {
    return Objects.requireNonNull(tap);
  }

  Status status() {
    if (device == null) {
      return Status.MISSING;
    }
    if (isInAnotherNamespace) {
      return Status.UP; // Its state cannot be seen from here. If it is down, writes will say so.
    }
    return statusOf(device);
  }

  static Status statusOf(Device device) {
    return !device.isUp() ? Status.DOWN : device.hasCarrier() ? Status.UP : Status.NO_CARRIER;
  }

  boolean suitsRings() {
    return suitsRings;
  }

  void giveUpRings() {
    suitsRings = false;
  }

  void look(Devices devices) {
    if (kind() != Port.Kind.TAP) {
      device = devices.find(name()).orElse(null);
    } else if (tap == null || !tap.exists()) {
      device = null;
    } else {
      Optional<Device> here = devices.find(device().index());
      isInAnotherNamespace = here.isEmpty();
      device = here.orElse(device);
    }
    if (device != null && !device.isEthernet() && !(mayBeIpOnly && device.isIpOnly())) {
      String advice =
          device.isIpOnly() ? ". It needs link.mode = router or uplink" : ", nor a tunnel for IP";
      device = null;
      throw new BadInputException(this + " is not an Ethernet interface" + advice);
    }
  }

  /** Opens a TAP that is not open or was deleted. No loop may be using the old one. */
  void ensureTap(Devices devices) {
    if (kind() != Port.Kind.TAP || device != null) {
      return;
    }
    close();
    Optional<Device> existing = devices.find(name());
    if (existing.isPresent() && !existing.get().kind().equals("tun")) {
      throw new BadInputException(this + " exists and is not a TAP; write its name without tap:");
    }
    Tap opened = Tap.open(name());
    tap = opened;
    device = devices.find(opened.name()).orElseThrow();
    if (existing.isEmpty()) {
      devices.setUp(device, device.mtuBytes(), TAP_QUEUE_FRAMES);
    }
    look(devices);
  }

  @Override
  public void close() {
    if (tap != null) {
      tap.close();
      tap = null;
    }
  }

  @Override
  public String toString() {
    return key + " port " + name();
  }
}
