package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/** Explicit congestion notification (RFC 3168). */
public final class Ecn {
  private static final int IPV4_BITS = 0x0003;
  private static final int IPV6_BITS = 0x0030;

  private Ecn() {}

  /** Whether the frame's sender would understand a mark. */
  @API(status = INTERNAL)
  public static boolean isCapable(Frame frame, Headers headers) {
    return headers.isIp() && (frame.u16(headers.ipOffset()) & bits(headers)) != 0;
  }

  /** Marks the frame "congestion experienced", unless its sender would not understand. */
  public static boolean mark(Frame frame, Headers headers) {
    if (!isCapable(frame, headers)) {
      return false;
    }
    int at = headers.ipOffset();

    int before = frame.u16(at);

    int after = before | bits(headers);
    frame.put16(at, after);
    if (!headers.isIpv6() && after != before) {
      // By difference (RFC 1624), so that a header that came damaged does not leave looking sound.
      long sum = (long) (~frame.u16(at + 10) & 0xffff) + (~before & 0xffff) + after;
      frame.put16(at + 10, ~Checksum.fold(sum));
    }
    return true;
  }

  private static int bits(Headers headers) {
    return headers.isIpv6() ? IPV6_BITS : IPV4_BITS;
  }
}
