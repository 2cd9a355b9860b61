package weir.frame;

import static weir.frame.Headers.ABSENT;

/**
 * Recognises a partial checksum that nothing announces, as when XDP reads from a veth.
 *
 * <p>Its field holds exactly the sum of the pseudo-header. One finished checksum in 65,536 does so
 * by chance, and finishing that one again gives the same value.
 */
public final class PartialChecksums {
  private final Headers headers = new Headers();

  /** Gives a frame with a partial TCP or UDP checksum the offload that says so. */
  public void mark(Frame frame) {
    int start = headers.parse(frame).transportOffset();
    int protocol = headers.protocol();
    if (start == ABSENT || (protocol != Headers.TCP && protocol != Headers.UDP)) {
      return;
    }
    int offset = protocol == Headers.TCP ? 16 : 6;
    long sum = Checksum.pseudoHeaderSum(frame, headers.ipOffset(), protocol);
    if (frame.has(start + offset, 2)
        && frame.u16(start + offset) == Checksum.fold(sum + frame.lengthBytes() - start)) {
      long offload = Offload.of(Offload.NEEDS_CHECKSUM, Offload.GSO_NONE, 0, start, offset);
      frame.wrap(frame.buffer(), frame.offset(), frame.lengthBytes(), offload);
    }
  }
}
