package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.stream.IntStream;
import org.apiguardian.api.API;

/** The Internet checksum (RFC 1071), and the CRC32c that SCTP has in its place (RFC 9260). */
public final class Checksum {
  /** No other protocol that leaves its checksum to a device keeps it at this offset. */
  static final int SCTP_OFFSET = 8;

  private static final int CASTAGNOLI_REVERSED = 0x82f63b78;

  /** The JDK's CRC32C would move the position of a buffer that other threads read. */
  private static final int[] CRC_OF_BYTE = IntStream.range(0, 256).map(Checksum::crcOf).toArray();

  private Checksum() {}

  /** Completes a partial checksum as a device would, and leaves any other frame alone. */
  public static void finish(Frame frame) {
    finishSctp(frame);
    long offload = frame.offload();
    if (!Offload.needsChecksum(offload) || Offload.isSuperFrame(offload)) {
      return;
    }
    int start = Offload.checksumStart(offload);
    int field = start + Offload.checksumOffset(offload);
    if (frame.has(field, 2)) {
      frame.put16(field, nonZeroComplement(sum(frame, start, frame.lengthBytes())));
    }
    frame.wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), Offload.NONE);
  }

  /**
   * Completes SCTP's checksum, and leaves any other frame alone. An offload header cannot ask for
   * CRC32c, so the kernel would write an Internet checksum there.
   */
  @API(status = INTERNAL)
  public static void finishSctp(Frame frame) {
    long offload = frame.offload();
    if (Offload.checksumOffset(offload) != SCTP_OFFSET
        || !Offload.needsChecksum(offload)
        || Offload.isSuperFrame(offload)) {
      return;
    }
    int start = Offload.checksumStart(offload);
    if (frame.has(start + SCTP_OFFSET, Integer.BYTES)) {
      frame.put32(start + SCTP_OFFSET, 0);
      int crc = -1;
      for (int at = start; at < frame.lengthBytes(); at++) {
        crc = crc >>> 8 ^ CRC_OF_BYTE[(crc ^ frame.u8(at)) & 0xff];
      }
      frame.put32(start + SCTP_OFFSET, Integer.reverseBytes(~crc));
    }
    frame.wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), Offload.NONE);
  }

  private static int crcOf(int value) {
    int crc = value;
    for (int bit = 0; bit < 8; bit++) {
      crc = crc >>> 1 ^ (CASTAGNOLI_REVERSED & -(crc & 1));
    }
    return crc;
  }

  /** Writes the checksum of an IPv4 header. */
  static void sealIpv4(Frame frame, int ipOffset) {
    frame.put16(ipOffset + 10, 0);
    int end = ipOffset + 4 * (frame.u8(ipOffset) & 0xf);
    frame.put16(ipOffset + 10, ~fold(sum(frame, ipOffset, end)));
  }

  /** The sum of the addresses and the protocol in a pseudo-header; the length is still to add. */
  static long pseudoHeaderSum(Frame frame, int ipOffset, int protocol) {
    boolean isIpv6 = frame.u8(ipOffset) >>> 4 == 6;
    return protocol + sum(frame, ipOffset + (isIpv6 ? 8 : 12), ipOffset + (isIpv6 ? 40 : 20));
  }

  static long sum(Frame frame, int start, int end) {
    long sum = 0;
    int at = start;
    for (; at + 4 <= end; at += 4) {
      sum += Integer.toUnsignedLong(frame.i32(at));
    }
    for (; at < end; at++) {
      sum += (long) frame.u8(at) << ((at - start) % 2 == 0 ? 8 : 0);
    }
    return sum;
  }

  static int fold(long sum) {
    long folded = sum;
    while (folded >>> 16 != 0) {
      folded = (folded & 0xffff) + (folded >>> 16);
    }
    return (int) folded;
  }

  /** To UDP a zero means "no checksum", and to everyone 0xffff is the same number. */
  static int nonZeroComplement(long sum) {
    int complement = ~fold(sum) & 0xffff;
    return complement == 0 ? 0xffff : complement;
  }
}
