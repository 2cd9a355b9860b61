package weir.linux;

import java.nio.ByteBuffer;

/** The frames that were too long for their slot in a ring, and wait whole in its socket. */
final class CopyQueue {
  private static final int SKIPS_PER_CALL = 64;
  private static final int OFFLOAD_HEADER_BYTES = 10;

  // struct mmsghdr
  private static final int MESSAGE_BYTES = 64;
  private static final int MESSAGE_VECTORS = 16;
  private static final int MESSAGE_VECTOR_COUNT = 24;

  private final Descriptor socket;

  /** The kernel insists on room for the offload header of a frame that nobody wants. */
  private final FrameBuffer bin = new FrameBuffer(OFFLOAD_HEADER_BYTES);

  private final ByteBuffer vector =
      Memory.struct(16).putLong(bin.address(0)).putLong(OFFLOAD_HEADER_BYTES);
  private final ByteBuffer messages = Memory.struct(SKIPS_PER_CALL * MESSAGE_BYTES);
  private final long messagesAddress = Memory.address(messages);
  private int skipped;

  CopyQueue(Descriptor socket) {
    this.socket = socket;
    for (int at = 0; at < messages.capacity(); at += MESSAGE_BYTES) {
      messages.putLong(at + MESSAGE_VECTORS, Memory.address(vector));
      messages.putLong(at + MESSAGE_VECTOR_COUNT, 1);
    }
  }

  int fetch(long address, int maxBytes) {
    discardSkipped();
    int flags = Descriptor.MSG_DONTWAIT | Descriptor.MSG_TRUNC;
    int result;
    do { // A link that went down has left its error ahead of the copy.
      result = Errno.orNegated(Libc.C.recv(socket.number(), address, maxBytes, flags));
    } while (result == -Errno.ENETDOWN);
    return result;
  }

  void skip() {
    skipped++;
  }

  void discardSkipped() {
    while (skipped > 0) {
      int count = Math.min(skipped, SKIPS_PER_CALL);
      int result =
          Errno.orNegated(
              Libc.C.recvmmsg(socket.number(), messagesAddress, count, Descriptor.MSG_DONTWAIT, 0));
      if (result != -Errno.ENETDOWN) {
        skipped -= Math.max(result, 1);
      }
    }
  }
}
