package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.frame.Headers.ABSENT;
import static weir.frame.Headers.IPV4_HEADER_BYTES;
import static weir.frame.Headers.IPV6_HEADER_BYTES;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/**
 * Splits a TCP or UDP super-frame into the frames that a device would put on the wire.
 *
 * <p>It works in place: each segment's headers are written over the end of the segment before it,
 * so no payload moves, and a segment is valid only until the next one is asked for.
 *
 * <p>The kernel describes a super-frame inside a tunnel (VXLAN, Geneve, GRE, IP in IP) as if it
 * were bare, and only the start of its checksum gives it away. No device could split it from that
 * description, so it never passes whole.
 */
public final class Segmenter {
  private static final int MAX_HEADER_BYTES = 512;
  private static final int MAX_IPV4_HEADER_BYTES = 60;
  private static final int TCP_HEADER_BYTES = 20;
  private static final int UDP_HEADER_BYTES = 8;
  private static final int TCP_FIN_AND_PSH = 0x09;
  private static final int TCP_CWR = 0x80;
  private static final int GRE = 47;
  private static final int GRE_HAS_CHECKSUM = 0x8000;

  private final ByteBuffer savedHeaders = ByteBuffer.allocate(MAX_HEADER_BYTES);
  private final Frame segment = new Frame();

  private Frame whole = segment;
  private Headers outer = new Headers();
  private boolean isTcp;
  private int ipOffset;
  private int transportOffset;
  private int headerBytes;
  private int segmentBytes;
  private int count;
  private int index;
  private long pseudoHeaderSum;

  /**
   * Takes a super-frame's measure, and alters nothing yet.
   *
   * @return false if its headers contradict its offload
   */
  public boolean begin(Frame superFrame, Headers headers) {
    whole = superFrame;
    outer = headers;
    index = 0;
    count = 0;
    segmentBytes = Offload.segmentBytes(whole.offload());
    if (segmentBytes == 0 || !locateHeaders()) {
      return false;
    }
    count = Math.max(1, (whole.lengthBytes() - headerBytes + segmentBytes - 1) / segmentBytes);
    return true;
  }

  public int count() {
    return count;
  }

  /** The length of a segment on the wire. All but the last are equal. */
  public int lengthBytes(int segmentIndex) {
    return Math.min(headerBytes + segmentBytes, whole.lengthBytes() - segmentIndex * segmentBytes);
  }

  /** Whether the kernel or a device could do the splitting. */
  public boolean mayPassWhole() {
    return outer.isPlainIp()
        && !isTunnelled()
        && Offload.needsChecksum(whole.offload())
        && !hasAccurateCwr();
  }

  /** Of all the headers that each segment repeats. */
  @API(status = INTERNAL)
  public int headerBytes() {
    return headerBytes;
  }

  /**
   * Makes one frame of some consecutive segments, which a device would cut into just those. The
   * super-frame must be one that {@link #mayPassWhole}, and their payload must have been put right
   * behind its headers.
   */
  @API(status = INTERNAL)
  public Frame run(int first, int segments) {
    pseudoHeaderSum = pseudoHeaderSumWithoutLength();
    return rewrite(whole.offset(), first, segments);
  }

  public boolean hasNext() {
    return index < count;
  }

  public Frame next() {
    int start = whole.offset() + index * segmentBytes;
    if (index == 0) {
      savedHeaders.put(0, whole.buffer(), start, headerBytes);
      pseudoHeaderSum = pseudoHeaderSumWithoutLength();
    } else {
      whole.buffer().put(start, savedHeaders, 0, headerBytes);
    }
    return rewrite(start, index++, 1);
  }

  private Frame rewrite(int start, int first, int segments) {
    int gsoType = Offload.gsoType(whole.offload()) & (first == 0 ? -1 : ~Offload.GSO_ECN);
    long offload =
        Offload.of(
            Offload.NEEDS_CHECKSUM,
            segments == 1 ? Offload.GSO_NONE : gsoType,
            segments == 1 ? 0 : segmentBytes,
            transportOffset,
            checksumOffset());
    int lengthBytes = (segments - 1) * segmentBytes + lengthBytes(first + segments - 1);
    segment.wrap(whole.buffer(), start, lengthBytes, offload);
    rewriteTransport(first, first + segments == count);
    rewriteIp(ipOffset, first);
    if (isTunnelled()) {
      rewriteTunnel(first);
    }
    if (outer.pppoeOffset() != ABSENT) {
      segment.put16(outer.pppoeOffset() + 4, bytesFrom(outer.pppoeOffset() + 6));
    }
    return segment;
  }

  private boolean locateHeaders() {
    long offload = whole.offload();
    int type = Offload.gsoType(offload) & ~Offload.GSO_ECN;
    isTcp = type == Offload.GSO_TCP_IPV4 || type == Offload.GSO_TCP_IPV6;
    if (outer.transportOffset() == ABSENT || (!isTcp && type != Offload.GSO_UDP)) {
      return false;
    }
    transportOffset =
        Offload.needsChecksum(offload) ? Offload.checksumStart(offload) : outer.transportOffset();
    int leastBytes = isTcp ? TCP_HEADER_BYTES : UDP_HEADER_BYTES;
    if (transportOffset > MAX_HEADER_BYTES || !whole.has(transportOffset, leastBytes)) {
      return false;
    }
    headerBytes =
        transportOffset + (isTcp ? 4 * (whole.u8(transportOffset + 12) >>> 4) : leastBytes);
    ipOffset = isTunnelled() ? innerIpOffset() : outer.ipOffset();
    return ipOffset != ABSENT
        && (isTunnelled() || outer.protocol() == protocol())
        && headerBytes >= transportOffset + leastBytes
        && headerBytes <= Math.min(MAX_HEADER_BYTES, whole.lengthBytes());
  }

  /** Under RFC 3168, CWR belongs to the first segment alone. */
  private boolean hasClassicCwr() {
    return (Offload.gsoType(whole.offload()) & Offload.GSO_ECN) != 0;
  }

  /**
   * Under AccECN (RFC 9768), CWR is a bit of a counter that every segment carries. The offload
   * header cannot say so, and the kernel would clear it.
   */
  private boolean hasAccurateCwr() {
    return isTcp && !hasClassicCwr() && (whole.u16(transportOffset + 12) & TCP_CWR) != 0;
  }

  private boolean isTunnelled() {
    return transportOffset != outer.transportOffset();
  }

  /** The header that ends where the transport begins, and whose length ends with the frame. */
  private int innerIpOffset() {
    for (int bytes = IPV4_HEADER_BYTES; bytes <= MAX_IPV4_HEADER_BYTES; bytes += 4) {
      int at = transportOffset - bytes;
      if (at < outer.transportOffset()) {
        break;
      }
      int restBytes = whole.lengthBytes() - at;
      boolean isIpv4 = whole.u8(at) == (0x40 | bytes / 4) && whole.u16(at + 2) == restBytes;
      boolean isIpv6 =
          bytes == IPV6_HEADER_BYTES
              && whole.u8(at) >>> 4 == 6
              && whole.u16(at + 4) == restBytes - IPV6_HEADER_BYTES;
      if (isIpv4 || isIpv6) {
        return at;
      }
    }
    return ABSENT;
  }

  /** The sender's own sum is best: under a routing header, the IP header lacks its destination. */
  private long pseudoHeaderSumWithoutLength() {
    if (!Offload.needsChecksum(whole.offload())) {
      return Checksum.pseudoHeaderSum(whole, ipOffset, protocol());
    }
    int lengthSum = Checksum.fold(whole.lengthBytes() - transportOffset);
    return (long) whole.u16(transportOffset + checksumOffset()) + (~lengthSum & 0xffff);
  }

  private void rewriteTransport(int first, boolean isLast) {
    int at = transportOffset;
    if (isTcp) {
      segment.put32(at + 4, segment.i32(at + 4) + first * segmentBytes);
      int cleared = (first > 0 && hasClassicCwr() ? TCP_CWR : 0) | (isLast ? 0 : TCP_FIN_AND_PSH);
      segment.put16(at + 12, segment.u16(at + 12) & ~cleared);
    } else {
      segment.put16(at + 4, bytesFrom(at));
    }
    segment.put16(at + checksumOffset(), Checksum.fold(pseudoHeaderSum + bytesFrom(at)));
  }

  private void rewriteIp(int at, int first) {
    if (segment.u8(at) >>> 4 == 6) {
      segment.put16(at + 4, bytesFrom(at + IPV6_HEADER_BYTES));
    } else {
      segment.put16(at + 2, bytesFrom(at));
      segment.put16(at + 4, segment.u16(at + 4) + first);
      Checksum.sealIpv4(segment, at);
    }
  }

  private void rewriteTunnel(int first) {
    Checksum.finish(segment); // First, because the tunnel's checksum covers it.
    rewriteIp(outer.ipOffset(), first);
    int at = outer.transportOffset();
    if (outer.protocol() == Headers.UDP) {
      segment.put16(at + 4, bytesFrom(at));
      if (segment.u16(at + 6) != 0) {
        long pseudoSum = Checksum.pseudoHeaderSum(segment, outer.ipOffset(), Headers.UDP);
        seal(at, at + 6, pseudoSum + bytesFrom(at));
      }
    } else if (outer.protocol() == GRE && (segment.u16(at) & GRE_HAS_CHECKSUM) != 0) {
      seal(at, at + 4, 0);
    }
  }

  private void seal(int start, int field, long pseudoSum) {
    segment.put16(field, 0);
    long sum = pseudoSum + Checksum.sum(segment, start, segment.lengthBytes());
    segment.put16(field, Checksum.nonZeroComplement(sum));
  }

  private int bytesFrom(int offset) {
    return segment.lengthBytes() - offset;
  }

  private int protocol() {
    return isTcp ? Headers.TCP : Headers.UDP;
  }

  private int checksumOffset() {
    return isTcp ? 16 : 6;
  }
}
