package weir.linux;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Messages, each an offload header and a frame, laid out for one {@code sendmmsg}. */
public final class SendBatch {
  /** A shorter frame is as quickly copied, and may have to be, into a {@link SendRing}. */
  public static final int LEAST_BORROWED_BYTES = 8_192;

  // struct mmsghdr, and struct iovec
  private static final int MESSAGE_BYTES = 64;
  private static final int MESSAGE_VECTORS = 16;
  private static final int MESSAGE_VECTOR_COUNT = 24;
  private static final int VECTOR_BYTES = 16;
  private static final int VECTOR_LENGTH = 8;

  private final FrameBuffer content;
  private final ByteBuffer headers;
  private final long headersAddress;

  /** Two for each message: its part in {@link #content}, and its borrowed part. */
  private final ByteBuffer vectors;

  private final long vectorsAddress;
  private final int[] offsets;
  private final @Nullable ByteBuffer[] lenders;
  private final int[] lenderOffsets;
  private int size;

  public SendBatch(int messages, int capacityBytes) {
    content = new FrameBuffer(capacityBytes);
    headers = Memory.struct(messages * MESSAGE_BYTES);
    headersAddress = Memory.address(headers);
    vectors = Memory.struct(vector(messages));
    vectorsAddress = Memory.address(vectors);
    offsets = new int[messages + 1];
    lenders = new ByteBuffer[messages];
    lenderOffsets = new int[messages];
    for (int i = 0; i < messages; i++) {
      headers.putLong(i * MESSAGE_BYTES + MESSAGE_VECTORS, vectorsAddress + vector(i));
      headers.putLong(i * MESSAGE_BYTES + MESSAGE_VECTOR_COUNT, 2);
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
    vectors.putLong(vector(size), content.address(offset));
    offsets[size + 1] = offset + lengthBytes;
    setBorrowedBytes(size++, 0);
    return offset;
  }

  /**
   * Has the end of the last message sent from where it lies, in a direct buffer. It must stay there
   * until it is sent, or until {@link #copyBorrowed}.
   */
  public void borrow(ByteBuffer lender, int offset, int lengthBytes) {
    int message = size - 1;
    lenders[message] = lender;
    lenderOffsets[message] = offset;
    vectors.putLong(vector(message) + VECTOR_BYTES, Memory.address(lender) + offset);
    setBorrowedBytes(message, lengthBytes);
  }

  /** Makes the batch independent of its lenders, from one message on. */
  public void copyBorrowed(int first) {
    for (int i = first; i < size; i++) {
      int borrowedBytes = (int) vectors.getLong(vector(i) + VECTOR_BYTES + VECTOR_LENGTH);
      if (borrowedBytes > 0) {
        bytes().put(offsets[i + 1] - borrowedBytes, lenders[i], lenderOffsets[i], borrowedBytes);
        setBorrowedBytes(i, 0);
      }
    }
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
    long address = headersAddress + (long) first * MESSAGE_BYTES;
    return Errno.orNegated(
        Libc.C.sendmmsg(socket.number(), address, size - first, Descriptor.MSG_DONTWAIT));
  }

  /** Writes one message. Returns 1, or the negated error. */
  public int writeTo(Tap tap, int message) {
    return Math.min(
        1, Errno.orNegated(Libc.C.writev(tap.fd(), vectorsAddress + vector(message), 2)));
  }

  private void setBorrowedBytes(int message, int borrowedBytes) {
    vectors.putLong(vector(message) + VECTOR_LENGTH, lengthBytes(message) - borrowedBytes);
    vectors.putLong(vector(message) + VECTOR_BYTES + VECTOR_LENGTH, borrowedBytes);
  }

  private static int vector(int message) {
    return 2 * message * VECTOR_BYTES;
  }
}
