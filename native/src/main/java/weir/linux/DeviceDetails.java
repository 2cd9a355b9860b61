package weir.linux;

import static java.util.stream.Collectors.toMap;
import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.NetlinkMessage.DUMP;
import static weir.linux.NetlinkMessage.RTM_GETLINK;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;

/**
 * What a check of the host needs to know of an interface, beyond its {@link Device}.
 *
 * @param bigTcpLimits those of its limits on super-frames that pass 64 KiB, by ip's names for them
 * @param filters whether it is a bridge with spanning tree or VLAN filtering
 */
@API(status = INTERNAL)
public record DeviceDetails(Xdp xdp, List<String> bigTcpLimits, boolean filters) {
  public static final DeviceDetails NONE = new DeviceDetails(Xdp.NONE, List.of(), false);

  private static final int IFINFOMSG_BYTES = 16;
  private static final int IFLA_LINKINFO = 18;
  private static final int IFLA_XDP = 43;
  private static final int IFLA_INFO_KIND = 1;
  private static final int IFLA_INFO_DATA = 2;
  private static final int IFLA_BR_STP_STATE = 5;
  private static final int IFLA_BR_VLAN_FILTERING = 7;
  private static final int IFLA_XDP_ATTACHED = 2;
  private static final int XDP_ATTACHED_SKB = 2;
  private static final Map<String, Integer> SUPER_FRAME_LIMITS =
      Map.of(
          "gso_max_size", 41, "gro_max_size", 58, "gso_ipv4_max_size", 63, "gro_ipv4_max_size", 64);

  /** Where the interface's XDP program runs. */
  public enum Xdp {
    NONE,
    DRIVER,
    GENERIC
  }

  /** Of every interface, by its index. */
  public static Map<Integer, DeviceDetails> all(Netlink netlink) {
    var request = new NetlinkMessage(RTM_GETLINK, DUMP).link(0, 0, 0);
    return netlink.request(request, "list the interfaces").stream()
        .collect(toMap(reply -> reply.getInt(4), DeviceDetails::of, (first, again) -> again));
  }

  private static DeviceDetails of(ByteBuffer reply) {
    var link = new Attributes(reply, IFINFOMSG_BYTES);
    Attributes info = link.nest(IFLA_LINKINFO);
    String kind = info.text(IFLA_INFO_KIND);
    int xdp = link.nest(IFLA_XDP).number(IFLA_XDP_ATTACHED);
    return new DeviceDetails(
        xdp == 0 ? Xdp.NONE : xdp == XDP_ATTACHED_SKB ? Xdp.GENERIC : Xdp.DRIVER,
        SUPER_FRAME_LIMITS.entrySet().stream()
            .filter(limit -> link.number(limit.getValue()) > 65_536)
            .map(Map.Entry::getKey)
            .sorted()
            .toList(),
        kind.equals("bridge") && filters(info.nest(IFLA_INFO_DATA)));
  }

  private static boolean filters(Attributes bridge) {
    return bridge.number(IFLA_BR_STP_STATE) != 0 || bridge.number(IFLA_BR_VLAN_FILTERING) != 0;
  }
}
