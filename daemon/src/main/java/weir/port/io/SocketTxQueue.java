package weir.port.io;

import weir.linux.Cores;
import weir.linux.Descriptor;
import weir.linux.Errno;
import weir.linux.PacketSockets;
import weir.linux.SendBatch;
import weir.linux.SendRing;

/**
 * Sends through a ring, and with {@code sendmmsg} whatever the ring does not take.
 *
 * <p>Under XPS a device chooses its transmit queue by the sender's core. So after a change of core,
 * frames wait until the device has sent the earlier ones, which they could otherwise overtake.
 */
public final class SocketTxQueue implements TxQueue {
  /** Long for a NIC that keeps up, and less than the lateness that the shaper makes up. */
  public static final long CORE_CHANGE_NANOS = 1_000_000;

  private final SendRing ring;
  private final Descriptor socket;
  private final int mtuBytes;
  private final boolean takesSuperFrames;
  private final long coreChangeNanos;
  private int core = Cores.current();
  private boolean isChangingCore;
  private long changingSinceNanos;

  public SocketTxQueue(
      SendRing ring,
      Descriptor socket,
      int mtuBytes,
      boolean takesSuperFrames,
      long coreChangeNanos) {
    this.ring = ring;
    this.socket = socket;
    this.mtuBytes = mtuBytes;
    this.takesSuperFrames = takesSuperFrames;
    this.coreChangeNanos = coreChangeNanos;
    hasUnsent(); // The first call allocates.
  }

  /** The ring has one try at a batch, and is not refilled after each refused frame. */
  @Override
  public int send(SendBatch batch, int first) {
    if (couldOvertake()) {
      return -Errno.EAGAIN;
    }
    int sent = first == 0 ? ring.send(batch) : 0;
    return sent > 0 ? sent : batch.sendOn(socket, first);
  }

  @Override
  public int mtuBytes() {
    return mtuBytes;
  }

  @Override
  public boolean takesSuperFrames() {
    return takesSuperFrames;
  }

  private boolean couldOvertake() {
    int current = Cores.current();
    if (current != core && hasUnsent()) {
      long nowNanos = System.nanoTime();
      if (!isChangingCore) {
        isChangingCore = true;
        changingSinceNanos = nowNanos;
      }
      if (nowNanos - changingSinceNanos < coreChangeNanos) {
        return true;
      }
    }
    core = current;
    isChangingCore = false;
    return false;
  }

  private boolean hasUnsent() {
    return PacketSockets.hasUnsent(ring.socket()) || PacketSockets.hasUnsent(socket);
  }
}
