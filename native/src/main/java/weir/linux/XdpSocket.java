package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import org.apiguardian.api.API;

/**
 * An AF_XDP socket on one queue of a device: zero-copy if the driver can, and else copying.
 *
 * <p>Its memory is cut into chunks of one frame each. Receiving and sending have their own chunks
 * and rings, so each may belong to a thread of its own.
 */
public final class XdpSocket implements AutoCloseable {
  private static final int KERNEL_HEADROOM_BYTES = 256;

  /** A chunk is at most a page. */
  public static final int MAX_FRAME_BYTES = 4_096 - KERNEL_HEADROOM_BYTES;

  /** That, less an Ethernet header and two tags. */
  @API(status = INTERNAL)
  public static final int MAX_MTU_BYTES = MAX_FRAME_BYTES - 22;

  private static final int AF_XDP = 44;
  private static final int SOL_XDP = 283;
  private static final int XDP_MMAP_OFFSETS = 1;
  private static final int XDP_RX_RING = 2;
  private static final int XDP_TX_RING = 3;
  private static final int XDP_UMEM_REG = 4;
  private static final int XDP_FILL_RING = 5;
  private static final int XDP_COMPLETION_RING = 6;
  private static final int XDP_STATISTICS = 7;
  private static final int XDP_OPTIONS = 8;
  private static final int SEND_BUFFER_BYTES = 2 << 20;

  private final Descriptor socket =
      Descriptor.socket(AF_XDP, Descriptor.SOCK_RAW, 0, "open an AF_XDP socket");
  private final List<XdpRing> mapped = new ArrayList<>();
  private final ByteBuffer chunks;
  private final int chunkBytes;
  private final XdpRing received;
  private final XdpRing toFill;
  private final XdpRing toSend;
  private final XdpRing completed;
  private final boolean isZeroCopy;
  private final int[] freeChunks;
  private int freeCount;
  private long reportedOverruns;
  private int sendError;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  int fetched;

  /** Both counts of frames are powers of two. */
  public XdpSocket(Device device, int queue, int frameBytes, int receiveFrames, int sendFrames) {
    chunkBytes = frameBytes + KERNEL_HEADROOM_BYTES <= 2_048 ? 2_048 : 4_096;
    chunks = Memory.map((long) (receiveFrames + sendFrames) * chunkBytes);
    freeChunks = new int[sendFrames];
    try {
      ByteBuffer area = Memory.struct(32).putLong(0, Memory.address(chunks));
      area.putLong(8, chunks.capacity()).putInt(16, chunkBytes);
      socket.set(SOL_XDP, XDP_UMEM_REG, area, "lock memory for AF_XDP");
      socket.growSendBuffer(SEND_BUFFER_BYTES);
      received = ring(XDP_RX_RING, 0, receiveFrames, 16);
      toSend = ring(XDP_TX_RING, 1, sendFrames, 16);
      toFill = ring(XDP_FILL_RING, 2, receiveFrames, 8);
      completed = ring(XDP_COMPLETION_RING, 3, sendFrames, 8);
      for (int i = 0; i < receiveFrames; i++) {
        toFill.setAddress(i * chunkBytes);
        toFill.step();
      }
      toFill.publishProduced();
      for (; freeCount < sendFrames; freeCount++) {
        freeChunks[freeCount] = (receiveFrames + freeCount) * chunkBytes;
      }
      ByteBuffer address = Memory.struct(16).putShort(0, (short) AF_XDP);
      address.putInt(4, device.index()).putInt(8, queue);
      socket.bind(address, "bind an AF_XDP socket to queue " + queue + " of " + device.name());
      isZeroCopy = (socket.get(SOL_XDP, XDP_OPTIONS, 4, "read AF_XDP options").getInt(0) & 1) != 0;
    } catch (LinuxException e) {
      close();
      throw e;
    }
  }

  /** The kernel lists the rings' layouts, and spaces their mappings 2 GiB apart, in one order. */
  private XdpRing ring(int option, int order, int size, int entryBytes) {
    socket.set(SOL_XDP, option, size, "make an AF_XDP ring");
    ByteBuffer layouts = socket.get(SOL_XDP, XDP_MMAP_OFFSETS, 128, "read AF_XDP's layout");
    ByteBuffer layout = layouts.slice(order * 32, 32).order(ByteOrder.nativeOrder());
    var ring = new XdpRing(socket, (long) order << 31, layout, size, entryBytes);
    mapped.add(ring);
    return ring;
  }

  public int fd() {
    return socket.number();
  }

  public boolean isZeroCopy() {
    return isZeroCopy;
  }

  public ByteBuffer frames() {
    return chunks;
  }

  /** How many frames wait, up to a limit. Their headers are fetched into the cache together. */
  public int filled(int limit) {
    int count = Math.min(received.available(), limit);
    int sum = 0;
    for (int i = 0; i < count; i++) {
      sum += chunks.get(received.addressAhead(i));
    }
    fetched = sum;
    return count;
  }

  /** Of the next frame received. */
  public int frameOffset() {
    return received.address();
  }

  public int frameLengthBytes() {
    return received.lengthBytes();
  }

  /** Steps to the following frame. This one stays valid until {@link #release}. */
  public void take() {
    toFill.setAddress(received.address() & -chunkBytes);
    toFill.step();
    received.step();
  }

  public void release() {
    received.publishConsumed();
    toFill.publishProduced();
  }

  /** The frames that found no chunk or no room since the last call. */
  public long takeOverruns() {
    ByteBuffer statistics = socket.get(SOL_XDP, XDP_STATISTICS, 48, "read AF_XDP's losses");
    long overruns = statistics.getLong(0) + statistics.getLong(24) - reportedOverruns;
    reportedOverruns += overruns;
    return overruns;
  }

  /** Takes back the chunks of frames that have left, and returns how many are free. */
  public int sendRoom() {
    for (int count = completed.available(); count > 0; count--) {
      freeChunks[freeCount++] = completed.address();
      completed.step();
    }
    completed.publishConsumed();
    return freeCount;
  }

  /** Adds a frame for {@link #send}, and returns the offset at which the caller must write it. */
  public int add(int lengthBytes) {
    int chunk = freeChunks[--freeCount];
    toSend.setAddress(chunk);
    toSend.setLengthBytes(lengthBytes);
    toSend.step();
    return chunk;
  }

  /** Has the kernel send what was added, and returns how many frames the device refused. */
  public int send() {
    toSend.publishProduced();
    int refused = 0;
    sendError = 0;
    // When it copies, the kernel takes 32 frames a call and stops after a refused one.
    for (int left = toSend.unconsumed(), before = left + 1; 0 < left && left < before; ) {
      int error = -Errno.orNegated(Libc.C.send(fd(), 0, 0, Descriptor.MSG_DONTWAIT));
      if (error == Errno.EBUSY) {
        refused++;
      } else if (error != Errno.EAGAIN) {
        sendError = error;
      }
      before = left;
      left = isZeroCopy ? 0 : toSend.unconsumed();
    }
    return refused;
  }

  /**
   * Why the last {@link #send} could not start, or 0. A device that is down says so here, and so
   * does ixgbe when it has bound a zero-copy socket and then refused the program.
   */
  @API(status = INTERNAL)
  public int sendError() {
    return sendError;
  }

  @Override
  public void close() {
    mapped.forEach(XdpRing::unmap);
    socket.close();
    Memory.unmap(chunks);
  }
}
