package weir.frame;

/** The Internet checksum (RFC 1071). */
public final class Checksum {
  private Checksum() {}

  /** Completes a partial checksum as a device would, and leaves any other frame alone. */
  public static void finish(Frame frame) {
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
