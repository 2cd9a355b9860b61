package weir.port.io;

import java.nio.ByteBuffer;
import weir.frame.Offload;
import weir.linux.Device;
import weir.linux.PacketRing;

/**
 * A second ring on a port, with slots for whole super-frames. The kernel fills it on the core that
 * received them, which spares the loop a system call and a copy from another core's cache.
 *
 * <p>It is only a cache. The port's own ring still says what came and in which order, and has a
 * copy of whatever is not found here.
 */
public final class SuperFrameRing {
  static final int MISSING = -1;
  public static final int SLOTS = 64;

  /** A shorter frame would waste its slot. */
  static final int LEAST_BYTES = 16_384;

  private static final int TCP_HEADER_BYTES = 20;

  private final PacketRing ring;

  /** The ring is one from {@link #ringOn}, and stays its maker's to close. */
  public SuperFrameRing(PacketRing ring) {
    this.ring = ring;
  }

  public static PacketRing ringOn(Device device) {
    return PacketRing.ofLongFrames(device, LEAST_BYTES, SLOTS);
  }

  ByteBuffer frames() {
    return ring.frames();
  }

  /**
   * The offset in {@link #frames} of the frame whose head is in another ring's slot, or {@link
   * #MISSING}. Only TCP is looked for, because there equal headers mean equal bytes.
   */
  int find(PacketRing port, int slot) {
    long offload =
        OffloadHeader.read(port.frames(), port.frameOffset(slot) - OffloadHeader.BYTES, 0);
    int headerBytes = Offload.checksumStart(offload) + TCP_HEADER_BYTES;
    if (port.lengthBytes(slot) < LEAST_BYTES
        || !Offload.isTcpSuperFrame(offload)
        || !Offload.needsChecksum(offload)
        || headerBytes > port.heldBytes(slot)) {
      return MISSING;
    }
    for (int ahead = 0; ring.isFilled(ahead); ahead++) {
      if (isSame(ring.peek(ahead), port, slot, headerBytes)) {
        ring.skip(ahead);
        return ring.frameOffset(ring.take());
      }
    }
    return MISSING;
  }

  void release() {
    ring.release();
  }

  /** Frees the frames that nobody asked for, when the port's ring has none left to ask for. */
  void clear() {
    while (ring.isFilled(0)) {
      ring.skip(1);
    }
  }

  private boolean isSame(int own, PacketRing port, int slot, int headerBytes) {
    if (ring.lengthBytes(own) != port.lengthBytes(slot)
        || ring.isCut(own)
        || ring.tag(own) != port.tag(slot)) {
      return false;
    }
    int ownOffset = ring.frameOffset(own);
    int offset = port.frameOffset(slot);
    long difference = 0;
    for (int i = 0; i < headerBytes; i += Long.BYTES) {
      int at = Math.min(i, headerBytes - Long.BYTES);
      difference |= frames().getLong(ownOffset + at) ^ port.frames().getLong(offset + at);
    }
    return difference == 0;
  }
}
