package weir.linux;

import java.nio.ByteBuffer;

/**
 * The time until which a {@link Hook} takes frames from the kernel. A process that is frozen cannot
 * close its links, but neither can it renew a lease.
 */
public final class Lease implements AutoCloseable {
  private static final int ARRAY = 2;

  final Descriptor map = Bpf.map(ARRAY, 4, 8, 1, 0);

  private final ByteBuffer key = Memory.struct(4);
  private final ByteBuffer value = Memory.struct(8);
  private final ByteBuffer update = Bpf.entry(map, key, Memory.address(value));

  /** On the clock of {@link System#nanoTime}. */
  public void renewUntil(long deadlineNanos) {
    value.putLong(0, deadlineNanos);
    Errno.check(Bpf.call(Bpf.MAP_UPDATE, update), "renew a lease");
  }

  @Override
  public void close() {
    map.close();
  }
}
