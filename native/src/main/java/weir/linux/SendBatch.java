package weir.linux;

import java.nio.ByteBuffer;

/** Messages, each an offload header and a frame, laid out for one {@code sendmmsg}. */
public final class SendBatch {
  private static final int MMSGHDR_BYTES = 64;
  private static final int IOVEC_BYTES = 16;

  private final FrameBuffer content;
  private final ByteBuffer headers;
  private final long headersAddress;
  private final ByteBuffer vectors;
  private final int[] offsets;
  private int size;

  public SendBatch(int messages, int capacityBytes) {
    content = new FrameBuffer(capacityBytes);
    headers = Memory.struct(messages * MMSGHDR_BYTES);
    headersAddress = Memory.address(headers);
    vectors = Memory.struct(messages * IOVEC_BYTES);
    offsets = new int[messages + 1];
    long vectorsAddress = Memory.address(vectors);
    for (int i = 0; i < messages; i++) {
      headers.putLong(i * MMSGHDR_BYTES + 16, vectorsAddress + (long) i * IOVEC_BYTES);
      headers.putLong(i * MMSGHDR_BYTES + 24, 1);
    }
  }

  public ByteBuffer bytes() {
    return content.bytes();
  }

  public boolean hasRoom(int lengthBytes) {
    return size + 1 < offsets.length && offsets[size] + lengthBytes <= bytes().capacity();
  }

  /** Adds a message, and returns the offset at which the caller must write it. */
  public int add(int lengthBytes) {
    int offset = offsets[size];
    vectors.putLong(size * IOVEC_BYTES, content.address(offset));
    vectors.putLong(size * IOVEC_BYTES + 8, lengthBytes);
    offsets[++size] = offset + lengthBytes;
    return offset;
  }

  public int size() {
    return size;
  }

  public int offset(int message) {
    return offsets[message];
  }

  public int lengthBytes(int message) {
    return offsets[message + 1] - offsets[message];
  }

  public void clear() {
    size = 0;
  }

  /** Sends from one message on. Returns how many went, or that message's negated error. */
  public int sendOn(Descriptor socket, int first) {
    long address = headersAddress + (long) first * MMSGHDR_BYTES;
    return Errno.orNegated(
        Libc.C.sendmmsg(socket.number(), address, size - first, Descriptor.MSG_DONTWAIT));
  }

  /** Writes one message. Returns 1, or the negated error. */
  public int writeTo(Tap tap, int message) {
    long address = content.address(offsets[message]);
    return Math.min(1, Errno.orNegated(Libc.C.write(tap.fd(), address, lengthBytes(message))));
  }
}
