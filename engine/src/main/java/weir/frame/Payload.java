package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/** A reusable view of the end of a frame, which lies in pieces of one buffer. */
@API(status = INTERNAL)
public final class Payload {
  public static final int MOST_PIECES = 48;

  private final int[] offsets = new int[MOST_PIECES];
  private final int[] lengthsBytes = new int[MOST_PIECES];
  private final ByteBuffer buffer;
  private int pieces;
  private int lengthBytes;

  public Payload(ByteBuffer buffer) {
    this.buffer = buffer;
  }

  public void clear() {
    pieces = 0;
    lengthBytes = 0;
  }

  public void add(int offset, int bytes) {
    offsets[pieces] = offset;
    lengthsBytes[pieces++] = bytes;
    lengthBytes += bytes;
  }

  public ByteBuffer buffer() {
    return buffer;
  }

  public int pieces() {
    return pieces;
  }

  public int offset(int piece) {
    return offsets[piece];
  }

  public int lengthBytes(int piece) {
    return lengthsBytes[piece];
  }

  public int lengthBytes() {
    return lengthBytes;
  }

  /** Fills in the end of a frame that so far has only its headers. */
  public void copyInto(Frame frame) {
    int at = frame.offset() + frame.lengthBytes() - lengthBytes;
    for (int i = 0; i < pieces; at += lengthsBytes[i++]) {
      frame.buffer().put(at, buffer, offsets[i], lengthsBytes[i]);
    }
  }
}
