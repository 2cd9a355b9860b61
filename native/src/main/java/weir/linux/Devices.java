package weir.linux;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.NetlinkMessage.DUMP;
import static weir.linux.NetlinkMessage.RTM_GETADDR;
import static weir.linux.NetlinkMessage.RTM_GETLINK;
import static weir.linux.NetlinkMessage.RTM_NEWLINK;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** The interfaces of a network namespace. It asks netlink, since sysfs may show another's. */
public final class Devices implements AutoCloseable {
  private static final int MAX_NAME_BYTES = 15;
  private static final int IFINFOMSG_BYTES = 16;
  private static final int IFADDRMSG_BYTES = 8;
  private static final int IFLA_ADDRESS = 1;
  private static final int IFLA_IFNAME = 3;
  private static final int IFLA_MTU = 4;
  private static final int IFLA_LINK = 5;
  private static final int IFLA_QDISC = 6;
  private static final int IFLA_MASTER = 10;
  private static final int IFLA_TXQLEN = 13;
  private static final int IFLA_OPERSTATE = 16;
  private static final int IFLA_LINKMODE = 17;
  private static final int IFLA_LINKINFO = 18;
  private static final int IFLA_STATS64 = 23;
  private static final int IFLA_LINK_NETNSID = 37;
  private static final int IFLA_INFO_KIND = 1;
  private static final int IFA_ADDRESS = 1;
  private static final int IFA_LOCAL = 2;
  private static final int RT_SCOPE_LINK = 253;
  private static final byte[] LINK_MODE_DORMANT = {1};
  private static final byte[] OPERATIONALLY_DORMANT = {5};
  private static final int TC_ROOT = -1;
  private static final int TCA_KIND = 1;

  private final Netlink netlink = new Netlink();

  /** An IPv4 or IPv6 address of this host. */
  public record Address(int deviceIndex, String hex, boolean isLinkLocal) {}

  public Optional<Device> find(String name) {
    return name.getBytes(UTF_8).length > MAX_NAME_BYTES
        ? Optional.empty()
        : find(new NetlinkMessage(RTM_GETLINK, 0).link(0, 0, 0).attribute(IFLA_IFNAME, name));
  }

  public Optional<Device> find(int index) {
    return index == 0
        ? Optional.empty()
        : find(new NetlinkMessage(RTM_GETLINK, 0).link(index, 0, 0));
  }

  public List<Device> all() {
    var request = new NetlinkMessage(RTM_GETLINK, DUMP).link(0, 0, 0);
    return netlink.request(request, "list the interfaces").stream().map(Devices::device).toList();
  }

  public List<Address> addresses() {
    var request = new NetlinkMessage(RTM_GETADDR, DUMP).u32(0).u32(0);
    return netlink.request(request, "list the addresses").stream().map(Devices::address).toList();
  }

  public void setUp(Device device, int mtuBytes, int queueFrames) {
    netlink.request(
        new NetlinkMessage(RTM_NEWLINK, 0)
            .link(device.index(), Device.IFF_UP, Device.IFF_UP)
            .attribute(IFLA_MTU, mtuBytes)
            .attribute(IFLA_TXQLEN, queueFrames),
        "set " + device.name() + " up");
  }

  /**
   * Sets a device up with no queue, and dormant: it sends, but the host gives it no address and no
   * route.
   */
  @API(status = INTERNAL)
  public void setUpDormant(Device device, int mtuBytes) {
    String action = "set " + device.name() + " up";
    netlink.request(
        new NetlinkMessage(RTM_NEWLINK, 0)
            .link(device.index(), 0, 0)
            .attribute(IFLA_OPERSTATE, OPERATIONALLY_DORMANT)
            .attribute(IFLA_LINKMODE, LINK_MODE_DORMANT),
        action);
    netlink.request(
        new NetlinkMessage(NetlinkMessage.RTM_NEWQDISC, NetlinkMessage.CREATE)
            .trafficControl(device.index(), 0, TC_ROOT, 0)
            .attribute(TCA_KIND, "noqueue"),
        action);
    setUp(device, mtuBytes, 0);
  }

  /** Both ends start down. */
  @API(status = INTERNAL)
  public Device addVeth(String name, String peerName) {
    Wiring.addVeth(netlink, name, peerName, peer -> {});
    return find(name).orElseThrow();
  }

  /** Unless it has gone already. */
  @API(status = INTERNAL)
  public void delete(Device device) {
    try {
      var request = new NetlinkMessage(NetlinkMessage.RTM_DELLINK, 0).link(device.index(), 0, 0);
      netlink.request(request, "delete " + device.name());
    } catch (LinuxException e) {
      if (e.errno() != Errno.ENODEV) {
        throw e;
      }
    }
  }

  private Optional<Device> find(NetlinkMessage request) {
    try {
      return Optional.of(device(netlink.request(request, "look up an interface").get(0)));
    } catch (LinuxException e) {
      if (e.errno() == Errno.ENODEV) {
        return Optional.empty();
      }
      throw e;
    }
  }

  private static Device device(ByteBuffer reply) {
    Map<Integer, ByteBuffer> attributes = Netlink.attributes(reply, IFINFOMSG_BYTES);
    var fields = new Attributes(reply, IFINFOMSG_BYTES);
    return new Device(
        reply.getInt(4),
        fields.text(IFLA_IFNAME),
        fields.nest(IFLA_LINKINFO).text(IFLA_INFO_KIND),
        reply.getShort(2) == Device.ARPHRD_ETHER,
        hex(attributes.get(IFLA_ADDRESS)),
        reply.getInt(8),
        fields.number(IFLA_MTU),
        fields.number(IFLA_MASTER),
        fields.text(IFLA_QDISC),
        drops(attributes.get(IFLA_STATS64)),
        reply.getChar(2),
        fields.has(IFLA_LINK_NETNSID) ? 0 : fields.number(IFLA_LINK));
  }

  /** Takes rx_missed_errors, rx_dropped and tx_dropped from an {@code rtnl_link_stats64}. */
  private static Device.Drops drops(@Nullable ByteBuffer stats) {
    return stats == null
        ? new Device.Drops(0, 0, 0)
        : new Device.Drops(stats.getLong(15 * 8), stats.getLong(6 * 8), stats.getLong(7 * 8));
  }

  private static Address address(ByteBuffer reply) {
    Map<Integer, ByteBuffer> attributes = Netlink.attributes(reply, IFADDRMSG_BYTES);
    // On a point-to-point link, IFA_ADDRESS is the peer's.
    ByteBuffer own = attributes.getOrDefault(IFA_LOCAL, attributes.get(IFA_ADDRESS));
    return new Address(
        reply.getInt(4), hex(own), Byte.toUnsignedInt(reply.get(3)) == RT_SCOPE_LINK);
  }

  private static String hex(@Nullable ByteBuffer value) {
    if (value == null) {
      return "";
    }
    int start = value.arrayOffset();
    return HexFormat.of().formatHex(value.array(), start, start + value.limit());
  }

  @Override
  public void close() {
    netlink.close();
  }
}
