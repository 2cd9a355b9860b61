package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/**
 * What the headers of one frame say. One instance is parsed into again and again.
 *
 * <p>The parser walks 802.1Q and QinQ tags, SNAP, PPPoE, MPLS and IPv6 extension headers, however
 * many are stacked, since an address that it missed would escape its cap. It stops at the first
 * header that is cut short or unknown and keeps what it has read until there, so it has no way to
 * fail. No fragment has ports, not even the first, so all of a datagram is treated alike.
 */
public final class Headers {
  /** The value of a field that the frame does not have. */
  public static final int ABSENT = -1;

  static final int TCP = 6;
  static final int UDP = 17;
  static final int ICMPV6 = 58;

  static final int IPV4_HEADER_BYTES = 20;
  static final int IPV6_HEADER_BYTES = 40;

  private static final int ETHERNET_HEADER_BYTES = 14;
  private static final int TYPE_IPV4 = 0x0800;
  private static final int TYPE_ARP = 0x0806;
  private static final int TYPE_IPV6 = 0x86dd;
  private static final int TYPE_PPPOE_SESSION = 0x8864;
  private static final int TYPE_MPLS = 0x8847;
  private static final int TYPE_MPLS_MULTICAST = 0x8848;
  private static final int PPP_IPV4 = 0x0021;
  private static final int PPP_IPV6 = 0x0057;
  private static final int PPP_MPLS = 0x0281;
  private static final int HOP_BY_HOP = 0;
  private static final int ROUTING = 43;
  private static final int FRAGMENT = 44;
  private static final int AUTHENTICATION = 51;
  private static final int DESTINATION_OPTIONS = 60;
  private static final int DCCP = 33;
  private static final int SCTP = 132;
  private static final int UDP_LITE = 136;

  /** ARP's protocol type, and address lengths of 6 and 4 bytes. */
  private static final int ARP_FOR_IPV4 = 0x0800_0604;

  private static final int ARP_BYTES = 28;

  /** The LLC header and the zero OUI that put an EtherType in an 802.3 frame (RFC 1042). */
  private static final long SNAP = 0xaaaa03_000000L;

  private static final int MOST_LLC_BYTES = 1500;

  private long destinationMac;
  private long sourceMac;
  private int outerVlan;
  private int innerVlan;
  private int etherType;
  private int pppoeOffset;
  private int pppProtocol;
  private int ipOffset;
  private boolean hasAddresses;
  private boolean isIpv6;
  private long sourceHigh;
  private long sourceLow;
  private long destinationHigh;
  private long destinationLow;
  private int dscp;
  private int protocol;
  private int hopLimit;
  private int transportOffset;
  private int sourcePort;
  private int destinationPort;
  private int icmpType;

  public Headers parse(Frame frame) {
    clear();
    if (frame.lengthBytes() >= ETHERNET_HEADER_BYTES) {
      parseEthernet(frame);
    }
    return this;
  }

  public long sourceMac() {
    return sourceMac;
  }

  public long destinationMac() {
    return destinationMac;
  }

  /** The id in the first tag that has one. A tag with id 0 carries only a priority. */
  public int outerVlan() {
    return outerVlan;
  }

  public int innerVlan() {
    return innerVlan;
  }

  public boolean isIp() {
    return ipOffset != ABSENT;
  }

  /** Whether there is a source and a destination: of IP, or the sender and target of ARP. */
  @API(status = INTERNAL)
  public boolean hasAddresses() {
    return hasAddresses;
  }

  public boolean isIpv6() {
    return isIpv6;
  }

  /** Addresses are left-aligned in 128 bits, as in a {@code Prefix}. */
  public long sourceHigh() {
    return sourceHigh;
  }

  public long sourceLow() {
    return sourceLow;
  }

  public long destinationHigh() {
    return destinationHigh;
  }

  public long destinationLow() {
    return destinationLow;
  }

  public int dscp() {
    return dscp;
  }

  public int protocol() {
    return protocol;
  }

  public int sourcePort() {
    return sourcePort;
  }

  public int destinationPort() {
    return destinationPort;
  }

  /** Equal for all frames of a flow, and hard to predict without the seed. */
  public int flowHash(long seed) {
    if (!isIp()) {
      return (int) Hash.of(Hash.of(seed, sourceMac, destinationMac), etherType, outerVlan);
    }
    long transport = (long) protocol << 48 ^ (long) sourcePort << 24 ^ destinationPort;
    if (!isIpv6) {
      return (int) Hash.of(seed, sourceHigh | destinationHigh >>> 32, transport);
    }
    long addresses = Hash.of(Hash.of(seed, sourceHigh, sourceLow), destinationHigh, destinationLow);
    return (int) Hash.of(seed, addresses, transport);
  }

  /** The type after the tags. Below 0x600 it is the length of an LLC frame. */
  int etherType() {
    return etherType;
  }

  int pppoeOffset() {
    return pppoeOffset;
  }

  int pppProtocol() {
    return pppProtocol;
  }

  @API(status = INTERNAL)
  public int ipOffset() {
    return ipOffset;
  }

  /** Whether IP follows the tags directly, with no PPPoE or MPLS between. */
  boolean isPlainIp() {
    return isIp() && (etherType == TYPE_IPV4 || etherType == TYPE_IPV6);
  }

  int hopLimit() {
    return hopLimit;
  }

  int transportOffset() {
    return transportOffset;
  }

  int icmpType() {
    return icmpType;
  }

  private void clear() {
    sourceMac = destinationMac = 0;
    sourceHigh = sourceLow = destinationHigh = destinationLow = 0;
    outerVlan = innerVlan = etherType = pppoeOffset = pppProtocol = ABSENT;
    ipOffset = dscp = hopLimit = protocol = transportOffset = ABSENT;
    sourcePort = destinationPort = icmpType = ABSENT;
    hasAddresses = isIpv6 = false;
  }

  private void parseEthernet(Frame frame) {
    destinationMac = frame.i64(0) >>> 16;
    sourceMac = frame.i64(6) >>> 16;
    etherType = frame.u16(12);
    int at = ETHERNET_HEADER_BYTES;
    while (isTag(etherType) && frame.has(at, 4)) {
      addVlan(frame.u16(at) & 0xfff);
      etherType = frame.u16(at + 2);
      at += 4;
    }
    switch (etherType) {
      case TYPE_IPV4 -> parseIpv4(frame, at);
      case TYPE_IPV6 -> parseIpv6(frame, at);
      case TYPE_PPPOE_SESSION -> parsePppoe(frame, at);
      case TYPE_MPLS, TYPE_MPLS_MULTICAST -> parseMpls(frame, at);
      case TYPE_ARP -> parseArp(frame, at);
      default -> parseSnap(frame, at);
    }
  }

  private void parseArp(Frame frame, int at) {
    if (frame.has(at, ARP_BYTES) && frame.i32(at + 2) == ARP_FOR_IPV4) {
      hasAddresses = true;
      sourceHigh = (long) frame.i32(at + 14) << 32;
      destinationHigh = (long) frame.i32(at + 24) << 32;
    }
  }

  private void parseSnap(Frame frame, int at) {
    if (etherType <= MOST_LLC_BYTES && frame.has(at, 8) && frame.i64(at) >>> 16 == SNAP) {
      switch (frame.u16(at + 6)) {
        case TYPE_IPV4 -> parseIpv4(frame, at + 8);
        case TYPE_IPV6 -> parseIpv6(frame, at + 8);
        default -> {}
      }
    }
  }

  private static boolean isTag(int type) {
    return type == 0x8100 || type == 0x88a8 || type == 0x9100;
  }

  private void addVlan(int id) {
    if (id != 0 && outerVlan == ABSENT) {
      outerVlan = id;
    } else if (id != 0 && innerVlan == ABSENT) {
      innerVlan = id;
    }
  }

  private void parsePppoe(Frame frame, int at) {
    if (!frame.has(at, 8)) {
      return;
    }
    pppoeOffset = at;
    // An odd first byte is a protocol field compressed to that one byte (RFC 1661, 6.5).
    boolean isCompressed = (frame.u8(at + 6) & 1) != 0;
    pppProtocol = isCompressed ? frame.u8(at + 6) : frame.u16(at + 6);
    int payload = at + (isCompressed ? 7 : 8);
    switch (pppProtocol) {
      case PPP_IPV4 -> parseIpv4(frame, payload);
      case PPP_IPV6 -> parseIpv6(frame, payload);
      case PPP_MPLS -> parseMpls(frame, payload);
      default -> {}
    }
  }

  private void parseMpls(Frame frame, int start) {
    for (int at = start; frame.has(at, 4 + IPV4_HEADER_BYTES); at += 4) {
      boolean isBottomOfStack = (frame.u8(at + 2) & 1) != 0;
      if (isBottomOfStack) {
        parseLabelled(frame, at + 4);
        return;
      }
    }
  }

  /** MPLS does not name its payload, and a pseudowire's MAC address can begin with a 4 or a 6. */
  private void parseLabelled(Frame frame, int at) {
    int version = frame.u8(at) >>> 4;
    if (version == 4 && frame.has(at, frame.u16(at + 2))) {
      parseIpv4(frame, at);
    } else if (version == 6 && frame.has(at, IPV6_HEADER_BYTES + frame.u16(at + 4))) {
      parseIpv6(frame, at);
    }
  }

  private void parseIpv4(Frame frame, int at) {
    if (!frame.has(at, IPV4_HEADER_BYTES)) {
      return;
    }
    long first = frame.i64(at);
    int headerBytes = 4 * (int) (first >>> 56 & 0xf);
    if (first >>> 60 != 4 || headerBytes < IPV4_HEADER_BYTES) {
      return;
    }
    ipOffset = at;
    hasAddresses = true;
    dscp = (int) (first >>> 50) & 0x3f;
    hopLimit = frame.u8(at + 8);
    protocol = frame.u8(at + 9);
    long addresses = frame.i64(at + 12);
    sourceHigh = addresses & -1L << 32;
    destinationHigh = addresses << 32;
    boolean isFragment = (first & 0x3fff) != 0;
    if (!isFragment) {
      parseTransport(frame, at + headerBytes);
    }
  }

  private void parseIpv6(Frame frame, int at) {
    if (!frame.has(at, IPV6_HEADER_BYTES) || frame.u8(at) >>> 4 != 6) {
      return;
    }
    ipOffset = at;
    hasAddresses = true;
    isIpv6 = true;
    dscp = frame.u16(at) >>> 6 & 0x3f;
    protocol = frame.u8(at + 6);
    hopLimit = frame.u8(at + 7);
    sourceHigh = frame.i64(at + 8);
    sourceLow = frame.i64(at + 16);
    destinationHigh = frame.i64(at + 24);
    destinationLow = frame.i64(at + 32);
    parseExtensions(frame, at + IPV6_HEADER_BYTES);
  }

  private void parseExtensions(Frame frame, int start) {
    int at = start;
    while (isExtension(protocol)) {
      if (!frame.has(at, 8)) {
        return;
      }
      int extension = protocol;
      protocol = frame.u8(at);
      // With no offset and no more to come, a fragment is the whole datagram (RFC 6946).
      if (extension == FRAGMENT && (frame.u16(at + 2) & 0xfff9) != 0) {
        return;
      }
      int length = extension == FRAGMENT ? 0 : frame.u8(at + 1);
      at += extension == AUTHENTICATION ? 4 * (length + 2) : 8 * (length + 1);
    }
    parseTransport(frame, at);
  }

  private static boolean isExtension(int protocol) {
    return switch (protocol) {
      case HOP_BY_HOP, ROUTING, FRAGMENT, AUTHENTICATION, DESTINATION_OPTIONS -> true;
      default -> false;
    };
  }

  private void parseTransport(Frame frame, int at) {
    if (!frame.has(at, 4)) {
      return;
    }
    transportOffset = at;
    switch (protocol) {
      case TCP, UDP, DCCP, SCTP, UDP_LITE -> {
        int ports = frame.i32(at);
        sourcePort = ports >>> 16;
        destinationPort = ports & 0xffff;
      }
      case ICMPV6 -> icmpType = frame.u8(at);
      default -> {}
    }
  }
}
