package weir.linux;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Messages, each an offload header and a frame, laid out for one {@code sendmmsg}. */
public final class SendBatch {
  /** A shorter frame is as quickly copied, and may have to be, into a {@link SendRing}. */
  public static final int LEAST_BORROWED_BYTES = 8_192;

  /** A message may borrow this many pieces. */
  private static final int MOST_PIECES = 48;

  // struct mmsghdr, and struct iovec
  private static final int MESSAGE_BYTES = 64;
  private static final int MESSAGE_VECTORS = 16;
  private static final int MESSAGE_VECTOR_COUNT = 24;
  private static final int VECTOR_BYTES = 16;
  private static final int VECTOR_LENGTH = 8;

  private final FrameBuffer content;
  private final ByteBuffer headers;
  private final long headersAddress;

  /** For each message: its part in {@link #content}, and then its borrowed pieces. */
  private final ByteBuffer vectors;

  private final long vectorsAddress;
  private final int[] firstVectors;
  private final int[] offsets;
  private final @Nullable ByteBuffer[] lenders;
  private final long[] lenderAddresses;
  private final int[] pieces;
  private int usedVectors;
  private int size;

  public SendBatch(int messages, int capacityBytes) {
    content = new FrameBuffer(capacityBytes);
    headers = Memory.struct(messages * MESSAGE_BYTES);
    headersAddress = Memory.address(headers);
    vectors = Memory.struct(messages * (1 + MOST_PIECES) * VECTOR_BYTES);
    firstVectors = new int[messages];
    vectorsAddress = Memory.address(vectors);
    offsets = new int[messages + 1];
    lenders = new ByteBuffer[messages];
    lenderAddresses = new long[messages];
    pieces = new int[messages];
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
    firstVectors[size] = usedVectors++ * VECTOR_BYTES;
    headers.putLong(size * MESSAGE_BYTES + MESSAGE_VECTORS, vectorsAddress + firstVectors[size]);
    vectors.putLong(firstVectors[size], content.address(offset));
    offsets[size + 1] = offset + lengthBytes;
    borrowNothing(size++);
    return offset;
  }

  /**
   * Has the end of the last message sent from where it lies, in a direct buffer. It must stay there
   * until it is sent, or until {@link #copyBorrowed}. Further calls add pieces of the same buffer
   * behind it.
   */
  public void borrow(ByteBuffer lender, int offset, int lengthBytes) {
    int message = size - 1;
    if (pieces[message]++ == 0) {
      lenders[message] = lender;
      lenderAddresses[message] = Memory.address(lender);
    }
    int vector = usedVectors++ * VECTOR_BYTES;
    vectors.putLong(vector, lenderAddresses[message] + offset);
    vectors.putLong(vector + VECTOR_LENGTH, lengthBytes);
    int own = firstVectors[message] + VECTOR_LENGTH;
    vectors.putLong(own, vectors.getLong(own) - lengthBytes);
    headers.putLong(message * MESSAGE_BYTES + MESSAGE_VECTOR_COUNT, 1 + pieces[message]);
  }

  /** Makes the batch independent of its lenders, from one message on. */
  public void copyBorrowed(int first) {
    for (int i = first; i < size; i++) {
      int at = offsets[i] + (int) vectors.getLong(firstVectors[i] + VECTOR_LENGTH);
      for (int piece = 1; piece <= pieces[i]; piece++) {
        int vector = firstVectors[i] + piece * VECTOR_BYTES;
        int pieceBytes = (int) vectors.getLong(vector + VECTOR_LENGTH);
        bytes()
            .put(at, lenders[i], (int) (vectors.getLong(vector) - lenderAddresses[i]), pieceBytes);
        at += pieceBytes;
      }
      borrowNothing(i);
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
    usedVectors = 0;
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
        1,
        Errno.orNegated(
            Libc.C.writev(tap.fd(), vectorsAddress + firstVectors[message], 1 + pieces[message])));
  }

  private void borrowNothing(int message) {
    pieces[message] = 0;
    vectors.putLong(firstVectors[message] + VECTOR_LENGTH, lengthBytes(message));
    headers.putLong(message * MESSAGE_BYTES + MESSAGE_VECTOR_COUNT, 1);
  }
}
