package weir.port.io;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import weir.frame.Checksum;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Frame;
import weir.frame.Offload;
import weir.frame.Payload;
import weir.linux.Errno;
import weir.linux.Lease;
import weir.linux.SendBatch;

/**
 * Gathers frames into a batch for whichever send queue the port has now, and tells of their fate.
 */
public final class PortEgress implements Egress {
  /** How long a device may take nothing, as under pause frames, before frames are given up. */
  static final long PATIENCE_NANOS = 50_000_000;

  private static final int BATCH_FRAMES = 128;
  private static final int MAX_MESSAGE_BYTES = OffloadHeader.BYTES + Frame.MAX_LENGTH_BYTES;
  private static final int ETHERNET_HEADER_BYTES = 14;
  private static final short TYPE_802_1Q = (short) 0x8100;
  private static final int UDP_HEADER_BYTES = 8;
  private static final int TCP_DATA_OFFSET = 12;

  private final SendBatch batch = new SendBatch(BATCH_FRAMES, 9 * MAX_MESSAGE_BYTES);
  private TxQueue txQueue = TxQueue.NOWHERE;
  private @Nullable Lease lease;
  private int mtuBytes = TxQueue.NO_MTU;
  private int next;
  private boolean isStalled;
  private long stalledSinceNanos;
  private volatile boolean isUp;
  private volatile int tooLongBytes;
  private final AtomicLong sendErrors = new AtomicLong();

  public void use(TxQueue txQueue) {
    use(txQueue, null);
  }

  /** Nothing is sent while the lease has lapsed, since newer frames have gone round it. */
  public void use(TxQueue txQueue, @Nullable Lease lease) {
    this.lease = lease;
    this.txQueue = txQueue;
    mtuBytes = txQueue.mtuBytes();
    tooLongBytes = 0;
  }

  /** From any thread. Without a carrier, the kernel would report success and lose the frames. */
  public void setUp(boolean isUp) {
    this.isUp = isUp;
  }

  /** From any thread: the length of a frame that this send queue's MTU did not allow, or 0. */
  public int tooLongBytes() {
    return tooLongBytes;
  }

  /** From any thread: the frames that a device has refused so far. */
  public long sendErrors() {
    return sendErrors.get();
  }

  @Override
  public boolean hasRoom() {
    return batch.hasRoom(MAX_MESSAGE_BYTES);
  }

  @Override
  public boolean takesWhole(Frame superFrame) {
    long offload = superFrame.offload();
    return txQueue.takesSuperFrames()
        && Offload.needsChecksum(offload)
        && Offload.checksumStart(offload) + TCP_DATA_OFFSET < superFrame.lengthBytes()
        && fits(superFrame, headerBytes(superFrame) + Offload.segmentBytes(offload));
  }

  @Override
  public @Nullable DropReason offer(Frame frame) {
    if (!isUp) {
      return DropReason.PORT_DOWN;
    }
    if (!fits(frame, frame.lengthBytes()) && !Offload.isSuperFrame(frame.offload())) {
      tooLongBytes = frame.lengthBytes();
      return DropReason.TOO_LONG;
    }
    Checksum.finishSctp(frame); // An offload header can ask only for the Internet checksum.
    int offset = batch.add(OffloadHeader.BYTES + frame.lengthBytes());
    OffloadHeader.write(batch.bytes(), offset, frame.offload());
    if (Offload.isSuperFrame(frame.offload())
        && frame.lengthBytes() >= SendBatch.LEAST_BORROWED_BYTES) {
      batch.borrow(frame.buffer(), frame.offset(), frame.lengthBytes());
    } else {
      frame.copyTo(batch.bytes(), offset + OffloadHeader.BYTES);
    }
    return null;
  }

  @Override
  public @Nullable DropReason offer(Frame head, Payload payload) {
    if (head.lengthBytes() < SendBatch.LEAST_BORROWED_BYTES || !isUp) {
      return Egress.super.offer(head, payload);
    }
    int offset = batch.add(OffloadHeader.BYTES + head.lengthBytes());
    OffloadHeader.write(batch.bytes(), offset, head.offload());
    int headBytes = head.lengthBytes() - payload.lengthBytes();
    batch.bytes().put(offset + OffloadHeader.BYTES, head.buffer(), head.offset(), headBytes);
    for (int i = 0; i < payload.pieces(); i++) {
      batch.borrow(payload.buffer(), payload.offset(i), payload.lengthBytes(i));
    }
    return null;
  }

  @Override
  public void flush(Receipts receipts, long nowNanos) {
    for (; next < batch.size() && lease != null && lease.hasLapsed(); next++) {
      receipts.onLost(DropReason.STALLED);
    }
    while (next < batch.size()) {
      int result = txQueue.send(batch, next);
      if (result > 0) {
        isStalled = false;
        next += result;
        receipts.onSent(result);
      } else if (result == -Errno.EAGAIN && isPatient(nowNanos)) {
        batch.copyBorrowed(next);
        return;
      } else {
        next++;
        sendErrors.setRelease(sendErrors.getPlain() + 1);
        receipts.onLost(reasonFor(-result));
      }
    }
    batch.clear();
    next = 0;
  }

  private boolean isPatient(long nowNanos) {
    if (!isStalled) {
      isStalled = true;
      stalledSinceNanos = nowNanos;
    }
    return nowNanos - stalledSinceNanos < PATIENCE_NANOS;
  }

  /** ENOBUFS is not waited out: a qdisc or the device has dropped that frame, and may again. */
  private static DropReason reasonFor(int errno) {
    return switch (errno) {
      case Errno.EMSGSIZE -> DropReason.TOO_LONG;
      case Errno.ENETDOWN, Errno.ENXIO, Errno.ENODEV, Errno.EIO, Errno.EBADFD ->
          DropReason.PORT_DOWN;
      default -> DropReason.SEND_REFUSED;
    };
  }

  /** The kernel's own rule: only an outer 802.1Q tag comes on top of the MTU. */
  private boolean fits(Frame frame, int lengthBytes) {
    int excessBytes = lengthBytes - ETHERNET_HEADER_BYTES - mtuBytes;
    return excessBytes <= 0
        || (excessBytes <= VlanTags.BYTES
            && frame.buffer().getShort(frame.offset() + 12) == TYPE_802_1Q);
  }

  private static int headerBytes(Frame superFrame) {
    int transport = Offload.checksumStart(superFrame.offload());
    if (Offload.gsoType(superFrame.offload()) == Offload.GSO_UDP) {
      return transport + UDP_HEADER_BYTES;
    }
    int words = superFrame.buffer().get(superFrame.offset() + transport + TCP_DATA_OFFSET) >> 4;
    return transport + 4 * (words & 0xf);
  }
}
