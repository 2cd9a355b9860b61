package weir.linux;

/**
 * A network interface as the kernel described it at one moment.
 *
 * @param kind such as {@code veth} or {@code bridge}, and empty for hardware
 * @param masterIndex of the bridge or bond that it belongs to, or 0
 */
public record Device(
    int index,
    String name,
    String kind,
    boolean isEthernet,
    String macHex,
    int flags,
    int mtuBytes,
    int masterIndex,
    String qdisc,
    Drops drops) {
  static final int IFF_UP = 0x1;
  private static final int IFF_LOWER_UP = 0x10000;

  public boolean isUp() {
    return (flags & IFF_UP) != 0;
  }

  public boolean hasCarrier() {
    return (flags & IFF_LOWER_UP) != 0;
  }

  /** Frames lost since the device was made: by its hardware, on the way in, and on the way out. */
  public record Drops(long missed, long receiving, long sending) {}
}
