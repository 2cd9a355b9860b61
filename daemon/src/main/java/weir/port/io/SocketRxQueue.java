package weir.port.io;

import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.linux.Errno;
import weir.linux.PacketReceiver;

/** Reads a port with a system call for each frame, once a ring on it has got stuck. */
public final class SocketRxQueue implements RxQueue {
  private final PacketReceiver socket;
  private final ReadBuffer readBuffer = new ReadBuffer();
  private long unreadable;

  public SocketRxQueue(PacketReceiver socket) {
    this.socket = socket;
  }

  @Override
  public int fd() {
    return socket.fd();
  }

  @Override
  public boolean read(Burst burst) {
    readBuffer.clear();
    for (int reads = 0; reads < Burst.CAPACITY && readBuffer.hasRoom(); reads++) {
      int readBytes = socket.read(readBuffer.buffer, readBuffer.offset(), ReadBuffer.READ_BYTES);
      if (readBytes == -Errno.EAGAIN) {
        return false;
      }
      // EINVAL stands for one super-frame of a kind that the header cannot express.
      if (readBytes == -Errno.EINVAL || readBytes + VlanTags.BYTES >= ReadBuffer.READ_BYTES) {
        unreadable++;
      } else if (readBytes >= OffloadHeader.BYTES) {
        int offset = readBuffer.keep(readBytes);
        int lengthBytes = readBytes - OffloadHeader.BYTES;
        VlanTags.restore(burst.add(), readBuffer.buffer.bytes(), offset, lengthBytes, socket.tag());
      }
    }
    return true;
  }

  @Override
  public void reportLosses(Forwarder forwarder) {
    forwarder.countUnread(socket.takeOverruns(), DropReason.RECEIVE_OVERRUN);
    forwarder.countUnread(unreadable, DropReason.UNREADABLE);
    unreadable = 0;
  }
}
