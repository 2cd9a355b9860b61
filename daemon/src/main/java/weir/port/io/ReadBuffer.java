package weir.port.io;

import weir.frame.Frame;
import weir.linux.FrameBuffer;

/** Room for the frames of one burst that come by system call, each behind its offload header. */
final class ReadBuffer {
  /** One more than any frame needs, so that a read which fills it is known to be cut short. */
  static final int READ_BYTES = OffloadHeader.BYTES + Frame.MAX_LENGTH_BYTES + 1;

  /** A burst ends after two full super-frames, which are then still in the cache. */
  final FrameBuffer buffer = new FrameBuffer(2 * READ_BYTES);

  private int usedBytes;

  void clear() {
    usedBytes = 0;
  }

  boolean hasRoom() {
    return usedBytes <= READ_BYTES;
  }

  /** Where the next read belongs. */
  int offset() {
    return usedBytes;
  }

  /** Keeps what was read, and returns the offset of its frame. */
  int keep(int readBytes) {
    int frameOffset = usedBytes + OffloadHeader.BYTES;
    usedBytes += readBytes;
    return frameOffset;
  }
}
