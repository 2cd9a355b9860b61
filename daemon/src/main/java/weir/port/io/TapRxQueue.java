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
  private final ReadBuffer readBuffer = new ReadBuffer();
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
    ByteBuffer bytes = readBuffer.buffer.bytes();
    readBuffer.clear();
    for (int reads = 0; reads < Burst.CAPACITY && readBuffer.hasRoom(); reads++) {
      int readBytes = tap.read(readBuffer.buffer, readBuffer.offset(), ReadBuffer.READ_BYTES);
      // EINVAL stands for one super-frame of a kind that the header cannot express.
      if (readBytes == -Errno.EINVAL || readBytes >= ReadBuffer.READ_BYTES) {
        unreadable++;
      } else if (readBytes < OffloadHeader.BYTES) {
        return false;
      } else {
        long offload = OffloadHeader.read(bytes, readBuffer.offset(), 0);
        burst
            .add()
            .wrap(bytes, readBuffer.keep(readBytes), readBytes - OffloadHeader.BYTES, offload);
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
