package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/**
 * Joins TCP segments that a {@link Segmenter} cut back into a super-frame, as GRO does. The kernel
 * or a device will cut that into the very same segments.
 */
@API(status = INTERNAL)
public final class Coalescer {
  /** What the length field of either IP version can say. */
  public static final int MAX_LENGTH_BYTES = 65_535;

  private static final int TCP_FIN_AND_PSH = 0x09;
  private static final int TCP_SYN_RST_AND_URG = 0x26;
  private static final int TCP_CWR = 0x80;

  private final Frame joined = new Frame();
  private final Headers headers = new Headers();
  private int transportOffset;
  private int headerBytes;
  private int firstLengthBytes;

  /** Whether this is the offload of a segment that may be joined to its neighbours. */
  public static boolean isJoinable(long offload) {
    return Offload.segmentBytes(offload) != 0 && !Offload.isSuperFrame(offload);
  }

  /** The offload of such a segment that leaves alone. */
  public static long alone(long offload) {
    return Offload.withSegments(offload, Offload.GSO_NONE, 0);
  }

  /**
   * Whether one joinable segment continues another. Of each, only the headers need be in view.
   *
   * @param headers of the later one
   */
  public static boolean continues(
      Frame earlier, int earlierBytes, Frame later, int laterBytes, Headers headers) {
    int ip = headers.ipOffset();
    int tcp = headers.transportOffset();
    if (earlier.offload() != later.offload()
        || !headers.isPlainIp()
        || headers.protocol() != Headers.TCP
        || tcp != Offload.checksumStart(later.offload())
        || !later.has(tcp, 20)) {
      return false;
    }
    int end = tcp + 4 * (later.u8(tcp + 12) >>> 4);
    int segmentBytes = Offload.segmentBytes(later.offload());
    return earlierBytes == end + segmentBytes
        && laterBytes > end
        && laterBytes <= earlierBytes
        && later.i32(tcp + 4) == earlier.i32(tcp + 4) + segmentBytes
        && hasFlagsToContinue(earlier.u16(tcp + 12), later.u16(tcp + 12))
        && (headers.isIpv6()
            ? isSame(earlier, later, 0, ip + 4) && isSame(earlier, later, ip + 6, tcp + 4)
            : isSame(earlier, later, 0, ip + 2)
                && later.u16(ip + 4) == (earlier.u16(ip + 4) + 1 & 0xffff)
                && earlier.i32(ip + 6) == later.i32(ip + 6)
                && isSame(earlier, later, ip + 12, tcp + 4))
        && earlier.i32(tcp + 8) == later.i32(tcp + 8)
        && earlier.u16(tcp + 14) == later.u16(tcp + 14)
        && isSame(earlier, later, tcp + 18, end);
  }

  /** Starts a super-frame at this place, which must have room for all of it. */
  public void begin(Frame first, ByteBuffer target, int offset) {
    first.copyTo(target, offset);
    joined.wrap(target, offset, first.lengthBytes(), first.offload());
    transportOffset = Offload.checksumStart(first.offload());
    headerBytes = first.lengthBytes() - Offload.segmentBytes(first.offload());
    firstLengthBytes = first.lengthBytes();
  }

  /** Adds a segment that {@link #continues} the one before. */
  public void append(Frame segment) {
    int payloadBytes = segment.lengthBytes() - headerBytes;
    ByteBuffer target = joined.buffer();
    target.put(
        joined.offset() + joined.lengthBytes(),
        segment.buffer(),
        segment.offset() + headerBytes,
        payloadBytes);
    joined.wrap(target, joined.offset(), joined.lengthBytes() + payloadBytes, joined.offload());
    int flags = segment.u16(transportOffset + 12) & TCP_FIN_AND_PSH;
    if (flags != 0) {
      joined.put16(transportOffset + 12, joined.u16(transportOffset + 12) | flags);
    }
  }

  public Frame finish() {
    int ip = headers.parse(joined).ipOffset();
    int addedBytes = joined.lengthBytes() - firstLengthBytes;
    int lengthField = ip + (headers.isIpv6() ? 4 : 2);
    joined.put16(lengthField, joined.u16(lengthField) + addedBytes);
    if (!headers.isIpv6()) {
      Checksum.sealIpv4(joined, ip);
    }
    int checksum = transportOffset + 16;
    joined.put16(checksum, Checksum.fold((long) joined.u16(checksum) + addedBytes));
    int type = headers.isIpv6() ? Offload.GSO_TCP_IPV6 : Offload.GSO_TCP_IPV4;
    int ecn = (joined.u16(transportOffset + 12) & TCP_CWR) == 0 ? 0 : Offload.GSO_ECN;
    long offload =
        Offload.withSegments(joined.offload(), type | ecn, Offload.segmentBytes(joined.offload()));
    return joined.wrap(joined.buffer(), joined.offset(), joined.lengthBytes(), offload);
  }

  /** Only the first segment may have CWR, and only the last FIN or PSH. */
  private static boolean hasFlagsToContinue(int earlier, int later) {
    return (earlier & ~TCP_CWR) == (later & ~TCP_FIN_AND_PSH) && (later & TCP_SYN_RST_AND_URG) == 0;
  }

  /** Every header's length is even. */
  private static boolean isSame(Frame a, Frame b, int start, int end) {
    int at = start;
    int differences = 0;
    for (; at + 4 <= end; at += 4) {
      differences |= a.i32(at) ^ b.i32(at);
    }
    return differences == 0 && (at >= end || a.u16(at) == b.u16(at));
  }
}
