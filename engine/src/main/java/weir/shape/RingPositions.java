package weir.shape;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Says who may touch which slot of a ring between one producer and one consumer. The slots are
 * plain fields elsewhere: what either side wrote to one before it moved on, the other then sees.
 *
 * <p>Positions only grow. A slot is the producer's until it is published, and again once released.
 */
final class RingPositions {
  private final int capacity;
  private final AtomicLong published = new AtomicLong();
  private final AtomicLong released = new AtomicLong();

  /** The capacity is a power of two. */
  RingPositions(int capacity) {
    this.capacity = capacity;
  }

  int slot(long position) {
    return (int) position & (capacity - 1);
  }

  /** For the producer. */
  boolean isFree(long position) {
    return position - released() < capacity;
  }

  /** The producer has filled all slots before this position. */
  void publish(long position) {
    published.setRelease(position);
  }

  long published() {
    return published.getAcquire();
  }

  /** The consumer is done with all slots before this position. */
  void release(long position) {
    released.setRelease(position);
  }

  long released() {
    return released.getAcquire();
  }
}
