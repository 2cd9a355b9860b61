package weir.port.io;

import java.nio.ByteBuffer;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.linux.Errno;
import weir.linux.Tap;

/** Reads a TAP, which hands over one frame for each call, with its tags in place. */
public final class TapRxQueue implements RxQueue {
  private final Tap tap;
  private final ReadBuffer landing = new ReadBuffer();
  private long unreadable;

  public TapRxQueue(Tap tap) {
    this.tap = tap;
  }

  @Override
  public int fd() {
    return tap.fd();
  }

  @Override
  public boolean read(Burst burst) {
    ByteBuffer bytes = landing.buffer.bytes();
    landing.clear();
    for (int reads = 0; reads < Burst.CAPACITY && landing.hasRoom(); reads++) {
      int readBytes = tap.read(landing.buffer, landing.offset(), ReadBuffer.READ_BYTES);
      // EINVAL stands for one super-frame of a kind that the header cannot express.
      if (readBytes == -Errno.EINVAL || readBytes >= ReadBuffer.READ_BYTES) {
        unreadable++;
      } else if (readBytes < OffloadHeader.BYTES) {
        return false;
      } else {
        long offload = OffloadHeader.read(bytes, landing.offset(), 0);
        burst.add().wrap(bytes, landing.keep(readBytes), readBytes - OffloadHeader.BYTES, offload);
      }
    }
    return true;
  }

  @Override
  public void reportLosses(Forwarder forwarder) {
    forwarder.countUnread(unreadable, DropReason.UNREADABLE);
    unreadable = 0;
  }
}
