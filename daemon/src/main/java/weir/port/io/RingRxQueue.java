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
  /** A burst holds its slots until it ends, and the kernel needs some meanwhile. */
  private static final int FOUND_PER_BURST = SuperFrameRing.SLOTS / 4;

  private final PacketRing ring;
  private final @Nullable SuperFrameRing superFrames;
  private final ReadBuffer readBuffer = new ReadBuffer();
  private int found;
  private long uncopied;
  private long unreadable;
  private boolean hasTaken;
  private boolean isStuck;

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
    readBuffer.clear();
    int filled = ring.filled(Burst.CAPACITY);
    int taken = 0;
    found = 0;
    for (; taken < filled && readBuffer.hasRoom() && found < FOUND_PER_BURST; taken++) {
      int slot = ring.take();
      if (!ring.isCut(slot) && !ring.hasCopy(slot)) {
        add(burst, slot, ring.frames(), ring.frameOffset(slot));
      } else if (!addFound(burst, slot)) {
        addCopy(burst, slot);
      }
    }
    hasTaken |= taken > 0;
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
    int readBytes = ring.fetchCopy(readBuffer.buffer, readBuffer.offset(), ReadBuffer.READ_BYTES);
    boolean isWhole = readBytes == OffloadHeader.BYTES + ring.lengthBytes(slot);
    if (isWhole && readBytes + (ring.hasTag(slot) ? VlanTags.BYTES : 0) < ReadBuffer.READ_BYTES) {
      add(burst, slot, readBuffer.buffer.bytes(), readBuffer.keep(readBytes));
    } else {
      unreadable++;
    }
  }

  private void add(Burst burst, int slot, ByteBuffer buffer, int offset) {
    if (ring.hearsOutgoing() || !ring.isOutgoing(slot)) {
      VlanTags.restore(burst.add(), buffer, offset, ring.lengthBytes(slot), ring.tag(slot));
    }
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
    long overruns = ring.takeOverruns();
    // The kernel found no room in a ring that has been empty all the while.
    isStuck = overruns > 0 && !hasTaken && !ring.isFilled(0);
    hasTaken = false;
    forwarder.countUnread(overruns + uncopied, DropReason.RECEIVE_OVERRUN);
    forwarder.countUnread(unreadable, DropReason.UNREADABLE);
    uncopied = 0;
    unreadable = 0;
  }

  @Override
  public boolean isStuck() {
    return isStuck;
  }
}
