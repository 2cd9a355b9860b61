package weir.port.io;

import java.nio.ByteBuffer;
import weir.frame.Offload;

/** The little-endian {@code virtio_net_hdr} that lies before a frame in a big-endian buffer. */
public final class OffloadHeader {
  public static final int BYTES = 10;

  private static final int FLAGS = 0;
  private static final int GSO_TYPE = 1;
  private static final int HEADER_LENGTH = 2;
  private static final int SEGMENT_BYTES = 4;
  private static final int CHECKSUM_START = 6;
  private static final int CHECKSUM_OFFSET = 8;

  private OffloadHeader() {}

  /**
   * Reads the work that is left to do on a frame.
   *
   * @param insertedBytes of a tag that the kernel's offsets leave out
   */
  static long read(ByteBuffer buffer, int at, int insertedBytes) {
    int flags = buffer.get(at + FLAGS) & Offload.NEEDS_CHECKSUM;
    int gsoType = buffer.get(at + GSO_TYPE) & 0xff;
    if (flags == 0 && gsoType == Offload.GSO_NONE) {
      return Offload.NONE;
    }
    return Offload.of(
        flags,
        gsoType,
        get16(buffer, at + SEGMENT_BYTES),
        get16(buffer, at + CHECKSUM_START) + insertedBytes,
        get16(buffer, at + CHECKSUM_OFFSET));
  }

  public static void write(ByteBuffer buffer, int at, long offload) {
    buffer.put(at + FLAGS, (byte) (Offload.needsChecksum(offload) ? Offload.NEEDS_CHECKSUM : 0));
    buffer.put(at + GSO_TYPE, (byte) Offload.gsoType(offload));
    put16(buffer, at + HEADER_LENGTH, 0);
    put16(buffer, at + SEGMENT_BYTES, Offload.segmentBytes(offload));
    put16(buffer, at + CHECKSUM_START, Offload.checksumStart(offload));
    put16(buffer, at + CHECKSUM_OFFSET, Offload.checksumOffset(offload));
  }

  private static int get16(ByteBuffer buffer, int at) {
    return Character.reverseBytes(buffer.getChar(at));
  }

  private static void put16(ByteBuffer buffer, int at, int value) {
    buffer.putChar(at, Character.reverseBytes((char) value));
  }
}
