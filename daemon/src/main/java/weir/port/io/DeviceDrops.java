package weir.port.io;

import java.util.function.ToLongFunction;
import weir.linux.Device;
import weir.linux.Devices;
import weir.policy.Direction;

/** Follows a device's own count of frames that it lost on their way to a receive queue. */
public final class DeviceDrops {
  private final Direction direction;
  private final int index;
  private final ToLongFunction<Device.Drops> counter;
  private long counted;

  public DeviceDrops(Direction direction, Device device, ToLongFunction<Device.Drops> counter) {
    this.direction = direction;
    this.counter = counter;
    index = device.index();
    counted = counter.applyAsLong(device.drops());
  }

  public Direction direction() {
    return direction;
  }

  /** The frames lost since the last call. A driver may zero its counters when it resets. */
  public long take(Devices devices) {
    long before = counted;
    counted = devices.find(index).map(d -> counter.applyAsLong(d.drops())).orElse(before);
    return Math.max(0, counted - before);
  }
}
