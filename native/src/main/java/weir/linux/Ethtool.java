package weir.linux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/** A device's offloads and queues, by the kernel's own names for them. */
public final class Ethtool {
  private static final long SIOCETHTOOL = 0x8946;
  private static final int GET_DRIVER = 0x3;
  private static final int GET_STRINGS = 0x1b;
  private static final int GET_STRING_COUNT = 0x37;
  private static final int GET_FEATURES = 0x3a;
  private static final int SET_FEATURES = 0x3b;
  private static final int GET_CHANNELS = 0x3c;
  private static final int FEATURE_NAMES = 4;
  private static final int NAME_BYTES = 32;

  // Fields of ethtool_get_features_block.
  private static final int CHANGEABLE = 0;
  private static final int ACTIVE = 8;

  private final String device;
  private final List<String> features;
  private final int featureWords;

  public Ethtool(String device) {
    this.device = device;
    int count = call(command(GET_STRING_COUNT, 20).putLong(8, 1L << FEATURE_NAMES)).getInt(16);
    ByteBuffer names = call(command(GET_STRINGS, 12 + count * NAME_BYTES).putInt(4, FEATURE_NAMES));
    features =
        IntStream.range(0, count)
            .mapToObj(i -> Memory.text(names, 12 + i * NAME_BYTES, NAME_BYTES))
            .toList();
    featureWords = (count + 31) / 32;
  }

  public boolean isOn(String feature) {
    return isSet(feature, ACTIVE);
  }

  /** Whether the driver lets nobody switch the feature. */
  @API(status = INTERNAL)
  public boolean isFixed(String feature) {
    return !isSet(feature, CHANGEABLE);
  }

  /** Such as {@code virtio_net}, and empty if the device does not tell. */
  @API(status = INTERNAL)
  public String driver() {
    ByteBuffer info = command(GET_DRIVER, 196);
    return attempt(info) < 0 ? "" : Memory.text(info, 4, NAME_BYTES);
  }

  /** Returns whether the feature is off now: the driver may hold it fixed, or privilege lack. */
  public boolean switchOff(String feature) {
    int bit = features.indexOf(feature);
    if (bit >= 0) {
      ByteBuffer words = command(SET_FEATURES, 8 + 8 * featureWords).putInt(4, featureWords);
      attempt(words.putInt(8 + 8 * (bit / 32), 1 << (bit % 32)));
    }
    return !isOn(feature);
  }

  /** A driver that does not tell has one. */
  public int receiveQueues() {
    ByteBuffer channels = command(GET_CHANNELS, 36);
    return attempt(channels) < 0 ? 1 : Math.max(1, channels.getInt(20) + channels.getInt(32));
  }

  private boolean isSet(String feature, int field) {
    int bit = features.indexOf(feature);
    ByteBuffer words = call(command(GET_FEATURES, 8 + 16 * featureWords).putInt(4, featureWords));
    return bit >= 0 && (words.getInt(8 + 16 * (bit / 32) + field) >>> (bit % 32) & 1) != 0;
  }

  private static ByteBuffer command(int number, int bytes) {
    return Memory.struct(bytes).putInt(0, number);
  }

  private ByteBuffer call(ByteBuffer command) {
    int result = attempt(command);
    if (result < 0) {
      throw new LinuxException("read the offloads of " + device, -result);
    }
    return command;
  }

  private int attempt(ByteBuffer command) {
    ByteBuffer request = Memory.struct(40);
    request.put(0, device.getBytes(UTF_8)).putLong(16, Memory.address(command));
    try (Descriptor socket =
        Descriptor.socket(Netlink.AF_NETLINK, Descriptor.SOCK_RAW, 0, "open a netlink socket")) {
      return Errno.orNegated(Libc.C.ioctl(socket.number(), SIOCETHTOOL, request));
    } finally {
      Reference.reachabilityFence(command);
    }
  }
}
