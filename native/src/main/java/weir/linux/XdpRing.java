package weir.linux;

import java.nio.ByteBuffer;

/**
 * One of the four rings of an AF_XDP socket. This side only produces or only consumes, at a
 * position that the kernel learns when it is published.
 */
final class XdpRing {
  private final ByteBuffer memory;
  private final int producer;
  private final int consumer;
  private final int entries;
  private final int entryBytes;
  private final int mask;
  private int position;

  /** The layout is an {@code xdp_ring_offset}, and the size a power of two. */
  XdpRing(Descriptor socket, long pageOffset, ByteBuffer layout, int size, int entryBytes) {
    producer = (int) layout.getLong(0);
    consumer = (int) layout.getLong(8);
    entries = (int) layout.getLong(16);
    this.entryBytes = entryBytes;
    mask = size - 1;
    memory =
        Memory.inNativeOrder(
            Memory.mapShared(socket.number(), pageOffset, entries + size * entryBytes));
  }

  /** Entries that the kernel has produced and this side has not stepped over. */
  int available() {
    return Memory.getAcquire(memory, producer) - position;
  }

  /** Entries that this side has produced and the kernel has not consumed. */
  int unconsumed() {
    return position - Memory.getAcquire(memory, consumer);
  }

  int address() {
    return addressAhead(0);
  }

  int addressAhead(int steps) {
    return (int) memory.getLong(entries + ((position + steps) & mask) * entryBytes);
  }

  int lengthBytes() {
    return memory.getInt(entry() + 8);
  }

  void setAddress(int address) {
    memory.putLong(entry(), address);
  }

  void setLengthBytes(int lengthBytes) {
    memory.putInt(entry() + 8, lengthBytes);
  }

  void step() {
    position++;
  }

  void publishProduced() {
    Memory.setRelease(memory, producer, position);
  }

  void publishConsumed() {
    Memory.setRelease(memory, consumer, position);
  }

  void unmap() {
    Memory.unmap(memory);
  }

  private int entry() {
    return entries + (position & mask) * entryBytes;
  }
}
