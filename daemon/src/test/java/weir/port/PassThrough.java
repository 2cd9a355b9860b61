package weir.port;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.stream.Stream;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.frame.Segmenter;

/** Passes every frame straight on, and counts what becomes of it. */
public final class PassThrough implements Forwarder, Egress.Receipts {
  private final Egress egress;
  private final Headers headers = new Headers();
  private final Segmenter segmenter = new Segmenter();
  private final AtomicLong received = new AtomicLong();
  private final AtomicLong sent = new AtomicLong();
  private final AtomicLongArray dropped = new AtomicLongArray(DropReason.values().length);
  private int pending;

  /** Runs before each burst, to stall or break the loop. */
  volatile Runnable onBurst = () -> {};

  /** Sees each frame as it was read. */
  volatile Consumer<Frame> onFrame = frame -> {};

  /** Has every super-frame cut up here, as a shaper does at a cap. */
  volatile boolean splitsAll;

  public PassThrough(Egress egress) {
    this.egress = egress;
  }

  long received() {
    return received.get();
  }

  long sent() {
    return sent.get();
  }

  public long dropped(DropReason reason) {
    return dropped.get(reason.ordinal());
  }

  long dropped() {
    return Stream.of(DropReason.values()).mapToLong(this::dropped).sum();
  }

  @Override
  public void receive(Burst burst, long nowNanos) {
    onBurst.run();
    for (int i = 0; i < burst.size(); i++) {
      Frame frame = burst.get(i);
      onFrame.accept(frame);
      if (!Offload.isSuperFrame(frame.offload()) || (!splitsAll && egress.takesWhole(frame))) {
        pass(frame, nowNanos);
      } else if (segmenter.begin(frame, headers.parse(frame))) {
        while (segmenter.hasNext()) {
          pass(segmenter.next(), nowNanos);
        }
      } else {
        countUnread(1, DropReason.UNREADABLE);
      }
    }
    egress.flush(this, nowNanos);
  }

  private void pass(Frame frame, long nowNanos) {
    received.incrementAndGet();
    if (!egress.hasRoom()) {
      egress.flush(this, nowNanos);
    }
    DropReason refusal = egress.hasRoom() ? egress.offer(frame) : DropReason.QUEUE_FULL;
    if (refusal == null) {
      pending++;
    } else {
      dropped.incrementAndGet(refusal.ordinal());
    }
  }

  @Override
  public void countUnread(long frames, DropReason reason) {
    received.addAndGet(frames);
    dropped.addAndGet(reason.ordinal(), frames);
  }

  @Override
  public long drain(long nowNanos) {
    egress.flush(this, nowNanos);
    return pending > 0 ? 100_000 : IDLE;
  }

  @Override
  public void onSent(int frames) {
    pending -= frames;
    sent.addAndGet(frames);
  }

  @Override
  public void onLost(DropReason reason) {
    pending--;
    dropped.incrementAndGet(reason.ordinal());
  }
}
