package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.PacketSockets.SOL_PACKET;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/**
 * A packet socket with no ring: a system call for each frame. A super-frame that its offload header
 * cannot describe costs it that frame alone, where it may stop a {@link PacketRing} for good.
 */
@API(status = INTERNAL)
public final class PacketReceiver implements AutoCloseable {
  private static final int PACKET_AUXDATA = 8;

  // One struct mmsghdr, its iovec, and a control message that holds a tpacket_auxdata.
  private static final int MESSAGE_VECTORS = 16;
  private static final int MESSAGE_VECTOR_COUNT = 24;
  private static final int MESSAGE_CONTROL = 32;
  private static final int MESSAGE_CONTROL_LENGTH = 40;
  private static final int MESSAGE_LENGTH = 56;
  private static final int VECTOR = 64;
  private static final int CONTROL = 80;
  private static final int CONTROL_BYTES = 40;
  private static final int STATUS = CONTROL + 16;
  private static final int VLAN_TCI = STATUS + 16;

  private final Descriptor socket = PacketSockets.open();
  private final ByteBuffer message = Memory.struct(CONTROL + CONTROL_BYTES);
  private final long messageAddress = Memory.address(message);

  public PacketReceiver(Device device) {
    message.putLong(MESSAGE_VECTORS, messageAddress + VECTOR).putLong(MESSAGE_VECTOR_COUNT, 1);
    message.putLong(MESSAGE_CONTROL, messageAddress + CONTROL);
    socket.setUp(
        opened -> {
          PacketSockets.prepareToReceive(opened);
          opened.set(SOL_PACKET, PACKET_AUXDATA, 1, "ask for VLAN tags");
          PacketSockets.bind(opened, device, PacketSockets.EVERY_PROTOCOL);
        });
  }

  public int fd() {
    return socket.number();
  }

  /** Returns the length of the offload header and the frame, or the negated error. */
  public int read(FrameBuffer buffer, int offset, int maxBytes) {
    message.putLong(VECTOR, buffer.address(offset)).putLong(VECTOR + 8, maxBytes);
    message.putLong(MESSAGE_CONTROL_LENGTH, CONTROL_BYTES);
    int result = Libc.C.recvmmsg(socket.number(), messageAddress, 1, Descriptor.MSG_DONTWAIT, 0);
    return result < 0 ? Errno.orNegated(result) : message.getInt(MESSAGE_LENGTH);
  }

  /** The four bytes of the outer VLAN tag that the kernel took out of the last frame, or 0. */
  public int tag() {
    return PacketSockets.tag(message, message.getInt(STATUS), VLAN_TCI);
  }

  /** The frames that found the socket full since the last call. */
  public long takeOverruns() {
    return PacketSockets.takeOverruns(socket);
  }

  @Override
  public void close() {
    socket.close();
  }
}
