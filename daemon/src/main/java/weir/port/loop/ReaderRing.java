package weir.port.loop;

import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.linux.Doorbell;
import weir.port.io.RxQueue;

/**
 * A lock-free ring that carries frames from one reader to its direction's loop, in order. It is the
 * reader's forwarder, and the loop's receive queue.
 *
 * <p>A record is a length, an offload and the frame, padded to 16 bytes. It never wraps: a length
 * of {@code SKIP} sends the consumer back to the start. Positions only grow.
 */
public final class ReaderRing implements Forwarder, RxQueue {
  private static final int HEADER_BYTES = 16;
  private static final int SKIP = -1;
  private static final DropReason[] REASONS = DropReason.values();

  private final ByteBuffer records;
  private final int mask;
  private final Doorbell doorbell;
  private final AtomicLong written = new AtomicLong();
  private final AtomicLong released = new AtomicLong();
  private final AtomicLongArray losses = new AtomicLongArray(REASONS.length);
  private long readPosition;

  /** The memory's size is a power of two. */
  public ReaderRing(ByteBuffer records, Doorbell doorbell) {
    this.records = records;
    this.doorbell = doorbell;
    mask = records.capacity() - 1;
  }

  @Override
  public void receive(Burst burst, long nowNanos) {
    long position = written.getPlain();
    long limit = released.getAcquire() + records.capacity();
    for (int i = 0; i < burst.size(); i++) {
      position = write(burst.get(i), position, limit);
    }
    written.setRelease(position);
    doorbell.ring();
  }

  private long write(Frame frame, long position, long limit) {
    int bytes = recordBytes(frame.lengthBytes());
    long start = bytesToEnd(position) < bytes ? position + bytesToEnd(position) : position;
    if (start + bytes > limit) {
      countUnread(1, DropReason.RECEIVE_OVERRUN);
      return position;
    }
    if (start != position) {
      records.putInt(offset(position), SKIP);
    }
    records.putInt(offset(start), frame.lengthBytes()).putLong(offset(start) + 8, frame.offload());
    frame.copyTo(records, offset(start) + HEADER_BYTES);
    return start + bytes;
  }

  @Override
  public void countUnread(long frames, DropReason reason) {
    losses.addAndGet(reason.ordinal(), frames);
  }

  @Override
  public long drain(long nowNanos) {
    return IDLE;
  }

  @Override
  public int fd() {
    return doorbell.fd();
  }

  @Override
  public boolean read(Burst burst) {
    long end = written.getAcquire();
    long position = readPosition;
    while (position != end && burst.hasRoom()) {
      int at = offset(position);
      int lengthBytes = records.getInt(at);
      if (lengthBytes == SKIP) {
        position += bytesToEnd(position);
      } else {
        burst.add().wrap(records, at + HEADER_BYTES, lengthBytes, records.getLong(at + 8));
        position += recordBytes(lengthBytes);
      }
    }
    readPosition = position;
    return position != end;
  }

  @Override
  public void release() {
    released.setRelease(readPosition);
  }

  @Override
  public void reportLosses(Forwarder forwarder) {
    for (DropReason reason : REASONS) {
      forwarder.countUnread(losses.getAndSet(reason.ordinal(), 0), reason);
    }
  }

  private int offset(long position) {
    return (int) position & mask;
  }

  private int bytesToEnd(long position) {
    return records.capacity() - offset(position);
  }

  private static int recordBytes(int lengthBytes) {
    return HEADER_BYTES + ((lengthBytes + HEADER_BYTES - 1) & -HEADER_BYTES);
  }
}
