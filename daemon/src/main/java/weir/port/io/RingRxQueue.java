package weir.port.io;

import static weir.port.io.SuperFrameRing.MISSING;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.linux.PacketRing;

/** Reads a packet socket's ring in place. Only a frame too long for a slot costs a system call. */
public final class RingRxQueue implements RxQueue {
  private static final int TAG_BYTES = 4;
  private static final int MACS_BYTES = 12;

  /** A burst holds its slots until it ends, and the kernel needs some meanwhile. */
  private static final int FOUND_PER_BURST = SuperFrameRing.SLOTS / 4;

  private final PacketRing ring;
  private final @Nullable SuperFrameRing superFrames;
  private final ReadBuffer landing = new ReadBuffer();
  private int found;
  private long uncopied;
  private long unreadable;

  public RingRxQueue(PacketRing ring, @Nullable SuperFrameRing superFrames) {
    this.ring = ring;
    this.superFrames = superFrames;
  }

  @Override
  public int fd() {
    return ring.fd();
  }

  @Override
  public boolean read(Burst burst) {
    landing.clear();
    int filled = ring.filled(Burst.CAPACITY);
    int taken = 0;
    found = 0;
    for (; taken < filled && landing.hasRoom() && found < FOUND_PER_BURST; taken++) {
      int slot = ring.take();
      if (!ring.isCut(slot) && !ring.hasCopy(slot)) {
        add(burst, slot, ring.frames(), ring.frameOffset(slot));
      } else if (!addFound(burst, slot)) {
        addCopy(burst, slot);
      }
    }
    if (superFrames != null && filled == 0) {
      superFrames.clear();
    }
    return taken < filled || filled == Burst.CAPACITY;
  }

  private boolean addFound(Burst burst, int slot) {
    int offset = superFrames == null ? MISSING : superFrames.find(ring, slot);
    if (superFrames == null || offset == MISSING) {
      return false;
    }
    if (ring.hasCopy(slot)) {
      ring.skipCopy();
    }
    found++;
    add(burst, slot, superFrames.frames(), offset);
    return true;
  }

  private void addCopy(Burst burst, int slot) {
    if (!ring.hasCopy(slot)) {
      uncopied++;
      return;
    }
    int readBytes = ring.fetchCopy(landing.buffer, landing.offset(), ReadBuffer.READ_BYTES);
    boolean isWhole = readBytes == OffloadHeader.BYTES + ring.lengthBytes(slot);
    if (isWhole && readBytes + (ring.hasTag(slot) ? TAG_BYTES : 0) < ReadBuffer.READ_BYTES) {
      add(burst, slot, landing.buffer.bytes(), landing.keep(readBytes));
    } else {
      unreadable++;
    }
  }

  private void add(Burst burst, int slot, ByteBuffer buffer, int offset) {
    if (ring.isOutgoing(slot)) {
      return;
    }
    int tagBytes = ring.hasTag(slot) ? TAG_BYTES : 0;
    long offload = OffloadHeader.read(buffer, offset - OffloadHeader.BYTES, tagBytes);
    int start = offset - tagBytes;
    if (tagBytes != 0) {
      // The kernel took the outer tag out. The MACs move back over the offload header for it.
      buffer.putLong(start, buffer.getLong(offset)).putInt(start + 8, buffer.getInt(offset + 8));
      buffer.putInt(start + MACS_BYTES, ring.tag(slot));
    }
    burst.add().wrap(buffer, start, ring.lengthBytes(slot) + tagBytes, offload);
  }

  @Override
  public void release() {
    ring.release();
    if (superFrames != null) {
      superFrames.release();
    }
  }

  @Override
  public void reportLosses(Forwarder forwarder) {
    forwarder.countUnread(ring.takeOverruns() + uncopied, DropReason.RECEIVE_OVERRUN);
    forwarder.countUnread(unreadable, DropReason.UNREADABLE);
    uncopied = 0;
    unreadable = 0;
  }
}
