package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/**
 * The send ring of a packet socket, which costs a small frame a fifth less than {@code sendmmsg}.
 *
 * <p>The kernel halts at a frame that it cannot send, and would try that one for ever. So whatever
 * a call has not sent is taken back at once: between calls, nothing waits in the ring.
 */
public final class SendRing implements AutoCloseable {
  private static final int PACKET_TX_RING = 13;
  private static final int STATUS_AVAILABLE = 0;
  private static final int STATUS_SEND_REQUEST = 1;
  private static final int STATUS_WRONG_FORMAT = 4;

  // Offsets in a slot: a tpacket2_hdr, the offload header, the frame.
  private static final int LENGTH = 4;
  private static final int MESSAGE = 32;
  private static final int LINEAR_BYTES = MESSAGE + 2;
  private static final int OFFLOAD_HEADER_BYTES = 10;

  private static final int SLOT_BYTES = 2_048;
  private static final int SLOTS = 512;

  private final Descriptor socket;
  private final ByteBuffer slots;
  private int head;

  public SendRing(Device device) {
    socket = PacketSockets.sender(device);
    try {
      PacketSockets.makeRing(socket, PACKET_TX_RING, SLOTS * SLOT_BYTES, SLOT_BYTES);
      slots = Memory.inNativeOrder(Memory.mapShared(socket.number(), 0, SLOTS * SLOT_BYTES));
    } catch (LinuxException e) {
      socket.close();
      throw e;
    }
  }

  @API(status = INTERNAL)
  public Descriptor socket() {
    return socket;
  }

  /**
   * Sends from the first message on, and returns how many went. It stops before a message that is
   * too long, finds its slot still in use, or fails; {@link SendBatch#sendOn} can tell why.
   */
  public int send(SendBatch batch) {
    int filled = 0;
    while (filled < batch.size() && fill(slot(filled), batch, filled)) {
      filled++;
    }
    if (filled == 0) {
      return 0;
    }
    Libc.C.send(socket.number(), 0, 0, Descriptor.MSG_DONTWAIT); // The slots tell the outcome.
    int sent = filled;
    while (sent > 0 && isUnsent(slot(sent - 1))) {
      Memory.setRelease(slots, slot(--sent), STATUS_AVAILABLE);
    }
    head = (head + sent) % SLOTS;
    return sent;
  }

  private boolean fill(int slot, SendBatch batch, int message) {
    int lengthBytes = batch.lengthBytes(message);
    if (MESSAGE + lengthBytes > SLOT_BYTES || Memory.getAcquire(slots, slot) != STATUS_AVAILABLE) {
      return false;
    }
    slots.put(slot + MESSAGE, batch.bytes(), batch.offset(message), lengthBytes);
    // With the whole frame as its "header" the kernel copies it, which is cheaper than pinning.
    slots.putShort(slot + LINEAR_BYTES, (short) (lengthBytes - OFFLOAD_HEADER_BYTES));
    slots.putInt(slot + LENGTH, lengthBytes);
    Memory.setRelease(slots, slot, STATUS_SEND_REQUEST);
    return true;
  }

  private boolean isUnsent(int slot) {
    return (Memory.getAcquire(slots, slot) & (STATUS_SEND_REQUEST | STATUS_WRONG_FORMAT)) != 0;
  }

  private int slot(int afterHead) {
    return (head + afterHead) % SLOTS * SLOT_BYTES;
  }

  @Override
  public void close() {
    Memory.unmap(slots);
    socket.close();
  }
}
