package weir.port.io;

import weir.frame.Checksum;
import weir.frame.Frame;
import weir.linux.Errno;
import weir.linux.SendBatch;
import weir.linux.XdpSocket;

/** Sends through AF_XDP, which has no offloads: checksums are finished here. */
final class XdpTxQueue implements TxQueue {
  private final XdpSocket socket;
  private final int mtuBytes;
  private final Frame frame = new Frame();

  /** The kernel says how many frames it refused and not which, so the last ones take the blame. */
  private int unreportedRefusals;

  XdpTxQueue(XdpSocket socket, int mtuBytes) {
    this.socket = socket;
    this.mtuBytes = mtuBytes;
  }

  @Override
  public int send(SendBatch batch, int first) {
    if (unreportedRefusals == 0) {
      if (isBroken()) {
        return -socket.sendError();
      }
      int count = Math.min(batch.size() - first, socket.sendRoom());
      for (int i = first; i < first + count; i++) {
        add(batch, i);
      }
      int refused = socket.send();
      unreportedRefusals = socket.sendError() == 0 ? Math.min(refused, count) : count;
      if (count == 0) {
        return -Errno.EAGAIN;
      }
      if (count > unreportedRefusals) {
        return count - unreportedRefusals;
      }
    }
    unreportedRefusals--;
    return socket.sendError() == 0 ? -Errno.ENOBUFS : -socket.sendError();
  }

  /** Nothing joins the frames that an error has left in the ring, until those have gone. */
  private boolean isBroken() {
    if (socket.sendError() != 0) {
      socket.send();
    }
    return socket.sendError() != 0;
  }

  private void add(SendBatch batch, int message) {
    int header = batch.offset(message);
    int lengthBytes = batch.lengthBytes(message) - OffloadHeader.BYTES;
    long offload = OffloadHeader.read(batch.bytes(), header, 0);
    Checksum.finish(frame.wrap(batch.bytes(), header + OffloadHeader.BYTES, lengthBytes, offload));
    frame.copyTo(socket.frames(), socket.add(lengthBytes));
  }

  @Override
  public int mtuBytes() {
    return mtuBytes;
  }

  @Override
  public boolean takesSuperFrames() {
    return false;
  }

  @Override
  public void nudge() {
    socket.send();
  }
}
