package weir.linux;

import static weir.linux.NetlinkMessage.CREATE;
import static weir.linux.NetlinkMessage.RTM_GETLINK;
import static weir.linux.NetlinkMessage.RTM_NEWADDR;
import static weir.linux.NetlinkMessage.RTM_NEWLINK;
import static weir.linux.NetlinkMessage.RTM_NEWROUTE;

import java.net.InetAddress;
import java.util.function.Consumer;

/**
 * Network configuration, as {@code ip} does it: veth pairs, bridges, IPv4 addresses and routes, in
 * the namespace where it was opened.
 */
public final class Wiring implements AutoCloseable {
  private static final int AF_INET = 2;
  private static final int IFF_UP = 1;
  private static final int IFLA_IFNAME = 3;
  private static final int IFLA_MASTER = 10;
  private static final int IFLA_LINKINFO = 18;
  private static final int IFLA_NET_NS_PID = 19;
  private static final int IFLA_INFO_KIND = 1;
  private static final int IFLA_INFO_DATA = 2;
  private static final int VETH_INFO_PEER = 1;
  private static final int IFA_LOCAL = 2;
  private static final int RTA_DST = 1;
  private static final int RTA_GATEWAY = 5;
  private static final int RT_TABLE_MAIN = 254;
  private static final int RTPROT_STATIC = 4;
  private static final int RT_SCOPE_UNIVERSE = 0;
  private static final int RTN_UNICAST = 1;

  private final Netlink netlink = new Netlink();

  /** Makes a pair whose other end lies in the namespace of the given thread. Both start down. */
  public void addVeth(String name, String peerName, int peerThreadId) {
    addVeth(netlink, name, peerName, peer -> peer.attribute(IFLA_NET_NS_PID, peerThreadId));
  }

  static void addVeth(
      Netlink netlink, String name, String peerName, Consumer<NetlinkMessage> peerAttributes) {
    Consumer<NetlinkMessage> peer =
        nest -> peerAttributes.accept(nest.link(0, 0, 0).attribute(IFLA_IFNAME, peerName));
    NetlinkMessage request = link(RTM_NEWLINK, CREATE, name);
    request.nest(
        IFLA_LINKINFO,
        info ->
            info.attribute(IFLA_INFO_KIND, "veth")
                .nest(IFLA_INFO_DATA, data -> data.nest(VETH_INFO_PEER, peer)));
    netlink.request(request, "make the veth pair " + name);
  }

  /** Makes a bridge of the ports, and sets it up. */
  public void addBridge(String name, String... ports) {
    netlink.request(
        link(RTM_NEWLINK, CREATE, name)
            .nest(IFLA_LINKINFO, info -> info.attribute(IFLA_INFO_KIND, "bridge")),
        "make the bridge " + name);
    for (String port : ports) {
      netlink.request(
          link(RTM_NEWLINK, 0, port).attribute(IFLA_MASTER, index(name)),
          "add " + port + " to " + name);
    }
    setUp(name);
  }

  public void setUp(String name) {
    netlink.request(
        new NetlinkMessage(RTM_NEWLINK, 0).link(index(name), IFF_UP, IFF_UP),
        "set " + name + " up");
  }

  public void addAddress(String name, InetAddress address, int prefixBits) {
    NetlinkMessage request = new NetlinkMessage(RTM_NEWADDR, CREATE);
    request.u8(AF_INET).u8(prefixBits).u8(0).u8(RT_SCOPE_UNIVERSE).u32(index(name));
    netlink.request(
        request.attribute(IFA_LOCAL, address.getAddress()), "give " + name + " an address");
  }

  /** Routes everything, with a prefix length of 0, or else one prefix, through a neighbour. */
  public void addRoute(InetAddress prefix, int prefixBits, InetAddress gateway) {
    NetlinkMessage request = new NetlinkMessage(RTM_NEWROUTE, CREATE);
    request.u8(AF_INET).u8(prefixBits).u8(0).u8(0);
    request.u8(RT_TABLE_MAIN).u8(RTPROT_STATIC).u8(RT_SCOPE_UNIVERSE).u8(RTN_UNICAST).u32(0);
    request.attribute(RTA_DST, prefix.getAddress()).attribute(RTA_GATEWAY, gateway.getAddress());
    netlink.request(request, "add a route");
  }

  public int index(String name) {
    return netlink.request(link(RTM_GETLINK, 0, name), "find " + name).get(0).getInt(4);
  }

  private static NetlinkMessage link(int type, int flags, String name) {
    return new NetlinkMessage(type, flags).link(0, 0, 0).attribute(IFLA_IFNAME, name);
  }

  @Override
  public void close() {
    netlink.close();
  }
}
