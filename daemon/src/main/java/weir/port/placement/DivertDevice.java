package weir.port.placement;

import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.Tap;
import weir.policy.Direction;

/**
 * A private device, to which the hooks move one direction's frames. It has no address and no route,
 * and vanishes with the process.
 */
final class DivertDevice implements AutoCloseable {
  private static final String NAME_PREFIX = "weir-";
  private static final int MTU_BYTES = 65_521;

  private final Tap tap;
  private final Device device;

  DivertDevice(Direction direction, Devices devices) {
    tap = Tap.sink(NAME_PREFIX + direction.key() + "%d");
    try {
      devices.setUpDormant(devices.find(tap.name()).orElseThrow(), MTU_BYTES);
      device = devices.find(tap.name()).orElseThrow();
    } catch (RuntimeException e) {
      tap.close();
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

  /** False if it was deleted or set down. */
  boolean isIntact(Interfaces interfaces) {
    return interfaces.find(device.index()).filter(Device::isUp).isPresent();
  }

  @Override
  public void close() {
    tap.close();
  }
}
