package weir.linux;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;

/**
 * Records the first bytes of each frame that an interface receives, with the kernel's time. It
 * wakes nobody, so measuring costs the sender next to nothing and a late reader changes no figure.
 */
public final class CaptureRing implements AutoCloseable {
  private static final int AF_PACKET = 17;
  private static final int ETH_P_ALL = 3;
  private static final int SOL_PACKET = 263;
  private static final int PACKET_RX_RING = 5;
  private static final int PACKET_VERSION = 10;
  private static final int PACKET_IGNORE_OUTGOING = 23;
  private static final int TPACKET_V2 = 1;
  private static final int TP_STATUS_KERNEL = 0;
  private static final int TP_STATUS_LOSING = 4;

  // struct tpacket2_hdr
  private static final int LENGTH = 4;
  private static final int CAPTURED_LENGTH = 8;
  private static final int MAC_OFFSET = 12;
  private static final int SECONDS = 16;
  private static final int NANOSECONDS = 20;

  private static final int SLOT_BYTES = 128;
  private static final int BLOCK_BYTES = 65_536;
  private static final int RING_BYTES = 16 << 20;

  private final Descriptor socket =
      Descriptor.socket(AF_PACKET, Descriptor.SOCK_RAW, 0, "open a packet socket");
  private final ByteBuffer ring;
  private final ByteBuffer fields;
  private int slot;

  /** Hears of one frame. */
  public interface Listener {
    /** {@code head} holds the frame's first 62 bytes at most, and is valid during the call. */
    void onFrame(ByteBuffer head, int lengthBytes, long epochNanos);
  }

  public CaptureRing(int interfaceIndex) {
    String action = "capture frames";
    socket.set(SOL_PACKET, PACKET_VERSION, TPACKET_V2, action);
    socket.set(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1, action);
    ByteBuffer request = Memory.struct(16).putInt(BLOCK_BYTES).putInt(RING_BYTES / BLOCK_BYTES);
    request.putInt(SLOT_BYTES).putInt(RING_BYTES / SLOT_BYTES);
    socket.set(SOL_PACKET, PACKET_RX_RING, request.flip(), action);
    ring = Memory.mapShared(socket.number(), 0, RING_BYTES);
    fields = Memory.inNativeOrder(ring);
    ByteBuffer address = Memory.struct(20).putShort(0, (short) AF_PACKET);
    socket.bind(address.put(3, (byte) ETH_P_ALL).putInt(4, interfaceIndex), action);
  }

  /** Passes on every frame recorded since the last call. Throws if the ring has overflowed. */
  public void drain(Listener listener) {
    for (int status; (status = fields.getInt(slot)) != TP_STATUS_KERNEL; ) {
      VarHandle.acquireFence();
      if ((status & TP_STATUS_LOSING) != 0) {
        throw new IllegalStateException("the capture fell behind and missed frames");
      }
      listener.onFrame(
          ring.slice(
              slot + fields.getShort(slot + MAC_OFFSET), fields.getInt(slot + CAPTURED_LENGTH)),
          fields.getInt(slot + LENGTH),
          Integer.toUnsignedLong(fields.getInt(slot + SECONDS)) * 1_000_000_000
              + fields.getInt(slot + NANOSECONDS));
      VarHandle.releaseFence();
      fields.putInt(slot, TP_STATUS_KERNEL);
      slot = (slot + SLOT_BYTES) % RING_BYTES;
    }
  }

  @Override
  public void close() {
    Memory.unmap(ring);
    socket.close();
  }
}
