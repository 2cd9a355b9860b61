package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.Set;
import org.apiguardian.api.API;

/**
 * A network interface as the kernel described it at one moment.
 *
 * @param kind such as {@code veth} or {@code bridge}, and empty for hardware
 * @param masterIndex of the bridge or bond that it belongs to, or 0
 * @param hardwareType the kernel's {@code ARPHRD_} number
 * @param lowerIndex of the interface in this namespace that it is stacked on or paired with, or 0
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
    Drops drops,
    int hardwareType,
    int lowerIndex) {
  static final int ARPHRD_ETHER = 1;
  static final int IFF_UP = 0x1;
  private static final int IFF_LOWER_UP = 0x10000;

  /** PPP, RAWIP, TUNNEL, TUNNEL6, SIT, IPGRE, IP6GRE, and NONE, which TUN and WireGuard have. */
  private static final Set<Integer> IP_ONLY_TYPES =
      Set.of(512, 519, 768, 769, 776, 778, 823, 0xfffe);

  public Device(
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
    this(
        index,
        name,
        kind,
        isEthernet,
        macHex,
        flags,
        mtuBytes,
        masterIndex,
        qdisc,
        drops,
        isEthernet ? ARPHRD_ETHER : 0,
        0);
  }

  /** Whether it carries IP packets with no header before them. */
  @API(status = INTERNAL)
  public boolean isIpOnly() {
    return IP_ONLY_TYPES.contains(hardwareType);
  }

  @API(status = INTERNAL)
  public boolean isBridge() {
    return kind.equals("bridge");
  }

  public boolean isUp() {
    return (flags & IFF_UP) != 0;
  }

  public boolean hasCarrier() {
    return (flags & IFF_LOWER_UP) != 0;
  }

  /** Frames lost since the device was made: by its hardware, on the way in, and on the way out. */
  public record Drops(long missed, long receiving, long sending) {}
}
