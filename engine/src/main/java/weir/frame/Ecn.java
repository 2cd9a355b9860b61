package weir.frame;

/** Explicit congestion notification (RFC 3168). */
public final class Ecn {
  private static final int IPV4_BITS = 0x0003;
  private static final int IPV6_BITS = 0x0030;

  private Ecn() {}

  /** Marks the frame "congestion experienced", unless its sender would not understand. */
  public static boolean mark(Frame frame, Headers headers) {
    if (!headers.isIp()) {
      return false;
    }
    int at = headers.ipOffset();
    int bits = headers.isIpv6() ? IPV6_BITS : IPV4_BITS;
    int before = frame.u16(at);
    if ((before & bits) == 0) {
      return false;
    }
    int after = before | bits;
    frame.put16(at, after);
    if (!headers.isIpv6() && after != before) {
      // By difference (RFC 1624), so that a header that came damaged does not leave looking sound.
      long sum = (long) (~frame.u16(at + 10) & 0xffff) + (~before & 0xffff) + after;
      frame.put16(at + 10, ~Checksum.fold(sum));
    }
    return true;
  }
}
