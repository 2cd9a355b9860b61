package weir.linux;

import java.nio.ByteBuffer;

/** Room outside the heap for the kernel to read frames into, in network byte order. */
public final class FrameBuffer {
  private final ByteBuffer bytes;
  private final long address;

  public FrameBuffer(int capacityBytes) {
    bytes = ByteBuffer.allocateDirect(capacityBytes);
    address = Memory.address(bytes);
  }

  public ByteBuffer bytes() {
    return bytes;
  }

  long address(int offset) {
    return address + offset;
  }
}
