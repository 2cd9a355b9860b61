package weir.bench.jmh;

import org.jspecify.annotations.Nullable;
import weir.bench.Packets;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;

/**
 * An egress that only notes where each frame went. Offering the next frame to that same customer
 * keeps every queue at its length, with no drop.
 */
final class LastSessionEgress implements Egress {
  private final int[] addresses;
  private int added;
  private int taken;
  private int unflushed;

  LastSessionEgress(int framesInFlight) {
    addresses = new int[2 * Integer.highestOneBit(framesInFlight)];
  }

  void add(int address) {
    addresses[added++ & (addresses.length - 1)] = address;
  }

  int take() {
    return addresses[taken++ & (addresses.length - 1)];
  }

  int size() {
    return added - taken;
  }

  @Override
  public boolean hasRoom() {
    return unflushed < MAX_PENDING_FRAMES;
  }

  @Override
  public boolean takesWhole(Frame superFrame) {
    return true;
  }

  @Override
  public @Nullable DropReason offer(Frame frame) {
    add(frame.buffer().getInt(frame.offset() + Packets.TARGET_ADDRESS));
    unflushed++;
    return null;
  }

  @Override
  public void flush(Receipts receipts, long nowNanos) {
    receipts.onSent(unflushed);
    unflushed = 0;
  }
}
