package weir.frame;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/**
 * A reusable view of one Ethernet frame as it would be on the wire, VLAN tags included, with the
 * work that the kernel has left for a device to do.
 *
 * <p>The bytes belong to whoever set the view, and are valid only during the call that passes it.
 */
public final class Frame {
  /** The largest super-frame: 64 KiB of IP behind tags and labels. */
  public static final int MAX_LENGTH_BYTES = 65_536 + 64;

  private ByteBuffer buffer = ByteBuffer.allocate(0);
  private int offset;
  private int lengthBytes;
  private long offload;
  private int cell = -1;

  /**
   * Points the view at a frame.
   *
   * @param buffer in network byte order; its position is never used
   * @param offload see {@link Offload}
   */
  public Frame wrap(ByteBuffer buffer, int offset, int lengthBytes, long offload) {
    this.buffer = buffer;
    this.offset = offset;
    this.lengthBytes = lengthBytes;
    this.offload = offload;
    cell = -1;
    return this;
  }

  public ByteBuffer buffer() {
    return buffer;
  }

  public int offset() {
    return offset;
  }

  public int lengthBytes() {
    return lengthBytes;
  }

  public long offload() {
    return offload;
  }

  /** The first cell of the pool in which a worker has stored it, or -1. */
  @API(status = INTERNAL)
  public int cell() {
    return cell;
  }

  @API(status = INTERNAL)
  public void setCell(int firstCell) {
    cell = firstCell;
  }

  public void copyTo(ByteBuffer target, int targetOffset) {
    target.put(targetOffset, buffer, offset, lengthBytes);
  }

  /** Whether the frame is long enough to hold this many bytes at the index. */
  boolean has(int index, int bytes) {
    return index + bytes <= lengthBytes;
  }

  int u8(int index) {
    return buffer.get(offset + index) & 0xff;
  }

  int u16(int index) {
    return buffer.getShort(offset + index) & 0xffff;
  }

  int i32(int index) {
    return buffer.getInt(offset + index);
  }

  long i64(int index) {
    return buffer.getLong(offset + index);
  }

  void put16(int index, int value) {
    buffer.putShort(offset + index, (short) value);
  }

  void put32(int index, int value) {
    buffer.putInt(offset + index, value);
  }
}
