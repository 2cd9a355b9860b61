package weir.linux;

import java.nio.ByteBuffer;

/** An eventfd that wakes an edge-triggered waiter. It is never read: its count cannot fill up. */
public final class Doorbell implements AutoCloseable {
  private final ByteBuffer one = Memory.struct(8).putLong(0, 1);
  private final long oneAddress = Memory.address(one);
  private final Descriptor event =
      new Descriptor(
          Libc.C.eventfd(0, Descriptor.CLOSE_ON_EXEC | Descriptor.NON_BLOCKING), "make an eventfd");

  public int fd() {
    return event.number();
  }

  public void ring() {
    Errno.check(Libc.C.write(fd(), oneAddress, one.capacity()), "wake a loop");
  }

  @Override
  public void close() {
    event.close();
  }
}
