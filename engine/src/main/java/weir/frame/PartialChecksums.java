package weir.frame;

import static weir.frame.Headers.ABSENT;

/**
 * Recognises a partial checksum that nothing announces, as when XDP reads from a veth.
 *
 * <p>Its field holds exactly the sum of the pseudo-header, or zero for SCTP. A finished checksum
 * may do so by chance, and finishing that one again gives the same value.
 */
public final class PartialChecksums {
  private static final int SCTP = 132;
  private static final int TCP_OFFSET = 16;
  private static final int UDP_OFFSET = 6;

  private final Headers headers = new Headers();

  /** Gives a frame with a partial TCP, UDP or SCTP checksum the offload that says so. */
  public void mark(Frame frame) {
    int start = headers.parse(frame).transportOffset();
    if (start == ABSENT || isPadded(frame)) {
      return;
    }
    int offset =
        switch (headers.protocol()) {
          case Headers.TCP -> TCP_OFFSET;
          case Headers.UDP -> UDP_OFFSET;
          case SCTP -> Checksum.SCTP_OFFSET;
          default -> ABSENT;
        };
    if (offset != ABSENT && isPartial(frame, start, start + offset)) {
      long offload = Offload.of(Offload.NEEDS_CHECKSUM, Offload.GSO_NONE, 0, start, offset);
      frame.wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), offload);
    }
  }

  /** Padding is added after the checksum is finished, and finishing again would count it. */
  private boolean isPadded(Frame frame) {
    int ip = headers.ipOffset();
    int ipBytes =
        headers.isIpv6() ? Headers.IPV6_HEADER_BYTES + frame.u16(ip + 4) : frame.u16(ip + 2);
    return ip + ipBytes < frame.lengthBytes();
  }

  private boolean isPartial(Frame frame, int start, int field) {
    if (headers.protocol() == SCTP) {
      return frame.has(field, 4) && frame.i32(field) == 0;
    }
    long sum = Checksum.pseudoHeaderSum(frame, headers.ipOffset(), headers.protocol());
    return frame.has(field, 2)
        && frame.u16(field) == Checksum.fold(sum + frame.lengthBytes() - start);
  }
}
