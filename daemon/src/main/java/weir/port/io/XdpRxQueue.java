package weir.port.io;

import org.jspecify.annotations.Nullable;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Offload;
import weir.frame.PartialChecksums;
import weir.linux.XdpSocket;

/** Reads one receive queue through AF_XDP, in place. XDP tells nothing of offloads. */
final class XdpRxQueue implements RxQueue {
  private final XdpSocket socket;
  private final @Nullable PartialChecksums partialChecksums;

  /** Only a virtual device delivers frames whose checksum was left for hardware to finish. */
  XdpRxQueue(XdpSocket socket, boolean isVirtual) {
    this.socket = socket;
    partialChecksums = isVirtual ? new PartialChecksums() : null;
  }

  @Override
  public int fd() {
    return socket.fd();
  }

  @Override
  public boolean read(Burst burst) {
    int filled = socket.filled(Burst.CAPACITY);
    for (int i = 0; i < filled; i++) {
      Frame frame = burst.add();
      frame.wrap(socket.frames(), socket.frameOffset(), socket.frameLengthBytes(), Offload.NONE);
      socket.take();
      if (partialChecksums != null) {
        partialChecksums.mark(frame);
      }
    }
    return filled == Burst.CAPACITY;
  }

  @Override
  public void release() {
    socket.release();
  }

  @Override
  public void reportLosses(Forwarder forwarder) {
    forwarder.countUnread(socket.takeOverruns(), DropReason.RECEIVE_OVERRUN);
  }
}
