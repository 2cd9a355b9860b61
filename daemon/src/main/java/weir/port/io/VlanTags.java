package weir.port.io;

import java.nio.ByteBuffer;
import weir.frame.Frame;

/** Puts back the outer tag, which the kernel takes out before a packet socket hears a frame. */
final class VlanTags {
  static final int BYTES = 4;

  private static final int MACS_BYTES = 12;

  private VlanTags() {}

  /** Points a view at a frame that lies behind its offload header. A tag of 0 is none. */
  static void restore(Frame view, ByteBuffer buffer, int offset, int lengthBytes, int tag) {
    int tagBytes = tag == 0 ? 0 : BYTES;
    long offload = OffloadHeader.read(buffer, offset - OffloadHeader.BYTES, tagBytes);
    int start = offset - tagBytes;
    if (tagBytes != 0) {
      // The MACs move back over the offload header, which has been read.
      buffer.putLong(start, buffer.getLong(offset)).putInt(start + 8, buffer.getInt(offset + 8));
      buffer.putInt(start + MACS_BYTES, tag);
    }
    view.wrap(buffer, start, lengthBytes + tagBytes, offload);
  }
}
