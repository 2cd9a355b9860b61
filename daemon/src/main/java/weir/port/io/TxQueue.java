package weir.port.io;

import weir.linux.Errno;
import weir.linux.SendBatch;
import weir.linux.Tap;

/** A way to send frames, each behind its {@link OffloadHeader}. No call blocks or allocates. */
public interface TxQueue {
  int NO_MTU = 1 << 20;

  /** Stands in while a port is missing. */
  TxQueue NOWHERE = (batch, first) -> -Errno.ENXIO;

  /** Sends from one frame on. Returns how many went, or the negated error of that frame. */
  int send(SendBatch batch, int first);

  default int mtuBytes() {
    return NO_MTU;
  }

  default boolean takesSuperFrames() {
    return true;
  }

  /** Called a few times a second, for frames that a busy device has left waiting. */
  default void nudge() {}

  /** A TAP takes one frame for each call, of any length. */
  record OnTap(Tap tap) implements TxQueue {
    @Override
    public int send(SendBatch batch, int first) {
      return batch.writeTo(tap, first);
    }
  }
}
