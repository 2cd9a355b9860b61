package weir.frame;

/**
 * The fields of a {@code virtio_net_hdr} packed in a {@code long}, so that they travel with a frame
 * as one value. {@code hdr_len} is left out, because it is only a hint.
 */
public final class Offload {
  /** A finished frame. */
  public static final long NONE = 0;

  /** The flag for a checksum field that holds only the sum of the pseudo-header. */
  public static final int NEEDS_CHECKSUM = 1;

  public static final int GSO_NONE = 0;
  public static final int GSO_TCP_IPV4 = 1;
  public static final int GSO_TCP_IPV6 = 4;
  public static final int GSO_UDP = 5;

  /** Added to a TCP type when the first segment carries CWR. */
  public static final int GSO_ECN = 0x80;

  private Offload() {}

  /** Offsets count from the frame's first byte, with all of its tags in place. */
  public static long of(
      int flags, int gsoType, int segmentBytes, int checksumStart, int checksumOffset) {
    return (flags & 0xffL)
        | (gsoType & 0xffL) << 8
        | (segmentBytes & 0xffffL) << 16
        | (checksumStart & 0xffffL) << 32
        | (checksumOffset & 0xffffL) << 48;
  }

  public static boolean needsChecksum(long offload) {
    return (offload & NEEDS_CHECKSUM) != 0;
  }

  /** Whether the frame stands for several on the wire. */
  public static boolean isSuperFrame(long offload) {
    return gsoType(offload) != GSO_NONE;
  }

  public static boolean isTcpSuperFrame(long offload) {
    int type = gsoType(offload) & ~GSO_ECN;
    return type == GSO_TCP_IPV4 || type == GSO_TCP_IPV6;
  }

  public static int gsoType(long offload) {
    return (int) (offload >>> 8) & 0xff;
  }

  /** The payload of each segment but the last. */
  public static int segmentBytes(long offload) {
    return (int) (offload >>> 16) & 0xffff;
  }

  public static int checksumStart(long offload) {
    return (int) (offload >>> 32) & 0xffff;
  }

  /** Where the checksum field lies, counted from {@link #checksumStart}. */
  public static int checksumOffset(long offload) {
    return (int) (offload >>> 48);
  }
}
