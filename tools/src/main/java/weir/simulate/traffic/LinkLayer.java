package weir.simulate.traffic;

import java.nio.ByteBuffer;
import weir.policy.BadInputException;
import weir.policy.Origin;

/** What a capture's frames begin with. Each is made into Ethernet, which is all that Weir sees. */
enum LinkLayer {
  ETHERNET(14),
  /** From a tunnel or a PPP device. */
  BARE_IP(0),
  /** The loopback and tunnels of BSD and macOS: an address family, in either byte order. */
  ADDRESS_FAMILY(4),
  /** From {@code tcpdump -i any}. */
  LINUX_COOKED(16),
  LINUX_COOKED_2(20);

  private static final int TYPE_IPV4 = 0x0800;
  private static final int TYPE_IPV6 = 0x86dd;

  private final int headerBytes;

  LinkLayer(int headerBytes) {
    this.headerBytes = headerBytes;
  }

  static LinkLayer of(int linkType, Origin origin) {
    return switch (linkType) {
      case 1 -> ETHERNET;
      // Raw IP is 12 on most systems and 14 on OpenBSD, and old files have those for 101.
      case 12, 14, 101, 228, 229 -> BARE_IP;
      case 0, 108 -> ADDRESS_FAMILY;
      case 113 -> LINUX_COOKED;
      case 276 -> LINUX_COOKED_2;
      default ->
          throw new BadInputException(
              origin,
              "link type %d is not supported; capture Ethernet, raw IP or Linux cooked frames"
                  .formatted(linkType));
    };
  }

  /** A header that is made up has no MAC addresses. */
  ByteBuffer toEthernet(ByteBuffer frame) {
    if (this == ETHERNET || frame.limit() <= headerBytes) {
      return frame;
    }
    int payloadBytes = frame.limit() - headerBytes;
    return ByteBuffer.allocate(ETHERNET.headerBytes + payloadBytes)
        .putShort(ETHERNET.headerBytes - 2, (short) etherType(frame))
        .put(ETHERNET.headerBytes, frame, headerBytes, payloadBytes);
  }

  private int etherType(ByteBuffer frame) {
    return switch (this) {
      case BARE_IP, ADDRESS_FAMILY ->
          (frame.get(headerBytes) & 0xf0) == 0x60 ? TYPE_IPV6 : TYPE_IPV4;
      case LINUX_COOKED_2 -> frame.getChar(0);
      case ETHERNET, LINUX_COOKED -> frame.getChar(headerBytes - 2);
    };
  }
}
