package weir.frame;

/** Recognises the frames that keep a network's neighbours, leases, links and routes alive. */
public final class ControlTraffic {
  private static final int TYPE_ARP = 0x0806;
  private static final int TYPE_SLOW_PROTOCOLS = 0x8809;
  private static final int TYPE_PPPOE_DISCOVERY = 0x8863;
  private static final int TYPE_EAPOL = 0x888e;
  private static final int TYPE_LLDP = 0x88cc;
  private static final int FIRST_ETHER_TYPE = 0x600;
  private static final int FIRST_PPP_CONTROL_PROTOCOL = 0x8000;

  private static final int IGMP = 2;
  private static final int EIGRP = 88;
  private static final int OSPF = 89;
  private static final int PIM = 103;
  private static final int VRRP = 112;

  private ControlTraffic() {}

  public static boolean includes(Headers headers) {
    return headers.isIp() ? isNetworkControl(headers) : isLinkControl(headers);
  }

  private static boolean isLinkControl(Headers headers) {
    int type = headers.etherType();
    return switch (type) {
      case TYPE_ARP, TYPE_SLOW_PROTOCOLS, TYPE_PPPOE_DISCOVERY, TYPE_EAPOL, TYPE_LLDP -> true;
      default ->
          headers.pppProtocol() >= FIRST_PPP_CONTROL_PROTOCOL
              || (type < FIRST_ETHER_TYPE && isControlGroup(headers.destinationMac()));
    };
  }

  /** STP and IS-IS; CDP and per-VLAN STP; IS-IS between two points. */
  private static boolean isControlGroup(long mac) {
    return mac >>> 8 == 0x01_80_c2_00_00L
        || (mac | 1) == 0x01_00_0c_cc_cc_cdL
        || mac == 0x09_00_2b_00_00_05L;
  }

  private static boolean isNetworkControl(Headers headers) {
    return switch (headers.protocol()) {
      case Headers.UDP -> isUdpControl(headers);
      case Headers.ICMPV6 -> isNeighbourOrListenerDiscovery(headers);
      case IGMP, EIGRP, OSPF, PIM, VRRP -> isToLinkLocalGroup(headers);
      default -> false;
    };
  }

  private static boolean isUdpControl(Headers headers) {
    int from = headers.sourcePort();
    return switch (headers.destinationPort()) {
      case 67, 68 -> from == 67 || from == 68; // DHCP
      case 546, 547 -> headers.isIpv6() && (from == 546 || from == 547); // DHCPv6
      case 3784 -> isFromNeighbour(headers); // BFD
      case 520, 521, 646, 1985, 2029, 6696 -> isToLinkLocalGroup(headers); // RIP, LDP, HSRP, Babel
      default -> false;
    };
  }

  private static boolean isNeighbourOrListenerDiscovery(Headers headers) {
    return switch (headers.icmpType()) {
      case 130, 131, 132, 143 -> headers.hopLimit() == 1;
      case 133, 134, 135, 136, 137 -> isFromNeighbour(headers);
      default -> false;
    };
  }

  /** No frame that has crossed a router can claim this (RFC 5082). */
  private static boolean isFromNeighbour(Headers headers) {
    return headers.hopLimit() == 255;
  }

  /** ff02::/16 or 224.0.0.0/24. */
  private static boolean isToLinkLocalGroup(Headers headers) {
    long address = headers.destinationHigh();
    return headers.isIpv6() ? address >>> 48 == 0xff02 : address >>> 40 == 0xe0_00_00;
  }
}
