package weir.linux;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * A load generator's socket: the same frames, sent again and again with one system call.
 *
 * <p>A send ring would not do. Its slot stays busy for as long as a kernel queue holds the frame,
 * so a shaper in the kernel would slow the load down where one in userspace would not. The send
 * buffer is made boundless for the same reason, which takes real root.
 */
public final class FrameBatch implements AutoCloseable {
  private static final int AF_PACKET = 17;
  private static final int SOL_PACKET = 263;
  private static final int PACKET_QDISC_BYPASS = 20;
  private static final int SO_SNDBUFFORCE = 32;

  // struct mmsghdr, and struct iovec
  private static final int MESSAGE_BYTES = 64;
  private static final int MESSAGE_VECTOR = 16;
  private static final int MESSAGE_VECTOR_COUNT = 24;
  private static final int VECTOR_BYTES = 16;

  private final Descriptor socket =
      Descriptor.socket(AF_PACKET, Descriptor.SOCK_RAW, 0, "open a packet socket");
  private final ByteBuffer[] frames;
  private final ByteBuffer vectors;
  private final ByteBuffer messages;
  private final long messagesAddress;

  public FrameBatch(int interfaceIndex, List<byte[]> contents) {
    socket.set(SOL_PACKET, PACKET_QDISC_BYPASS, 1, "bypass the qdisc");
    socket.set(Descriptor.SOL_SOCKET, SO_SNDBUFFORCE, Integer.MAX_VALUE, "raise the send buffer");
    socket.bind(
        Memory.struct(20).putShort(0, (short) AF_PACKET).putInt(4, interfaceIndex), "send frames");
    frames = new ByteBuffer[contents.size()];
    vectors = Memory.struct(frames.length * VECTOR_BYTES);
    messages = Memory.struct(frames.length * MESSAGE_BYTES);
    messagesAddress = Memory.address(messages);
    for (int i = 0; i < frames.length; i++) {
      frames[i] = ByteBuffer.allocateDirect(contents.get(i).length).put(0, contents.get(i));
      long vector = Memory.address(vectors) + vectors.position();
      vectors.putLong(Memory.address(frames[i])).putLong(frames[i].capacity());
      messages.putLong(i * MESSAGE_BYTES + MESSAGE_VECTOR, vector);
      messages.putLong(i * MESSAGE_BYTES + MESSAGE_VECTOR_COUNT, 1);
    }
  }

  /** A frame's bytes, which may be changed between sends. */
  public ByteBuffer frame(int index) {
    return frames[index];
  }

  /** Offers each frame once. One that the device refuses is lost, as on a wire. */
  public void send() {
    for (int next = 0; next < frames.length; ) {
      long first = messagesAddress + (long) next * MESSAGE_BYTES;
      int sent = Libc.C.sendmmsg(socket.number(), first, frames.length - next, 0);
      if (sent < 0 && Errno.last() != Errno.ENOBUFS) {
        Errno.check(sent, "send frames");
      }
      next += Math.max(sent, 0) + 1;
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
