package weir.shape;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.queue.FramePool.NO_FRAME;

import java.util.function.Supplier;
import org.apiguardian.api.API;
import weir.classify.Classifier;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Offload;
import weir.queue.CellSupply;
import weir.queue.Run;
import weir.queue.RunReader;

/**
 * Does on a thread of its own all the work on some flows that needs no session's state.
 *
 * <pre>
 * worker: read, classify, store --Handoff--&gt; scheduling thread: queue, choose, pace
 * worker: cut, mark, send   &lt;--VerdictRing-- scheduling thread
 * </pre>
 *
 * A frame leaves by the worker that read it, and the kernel gives all of a flow to one worker, so
 * every flow keeps its order.
 */
@API(status = INTERNAL)
public final class Worker implements Forwarder {
  /** Then reading has its go. */
  private static final int RUNS_PER_TURN = 128;

  /** Reading comes first, but for no more bursts than these. */
  private static final int MOST_BURSTS_FIRST = 16;

  private final Seams seams;
  private final Supplier<Classifier> classifier;
  private final CellSupply supply;
  private final Handoff handoff;
  private final VerdictRing verdicts;
  private final RunReader reader;
  private final Egress.Receipts receipts = new VerdictReceipts();
  private boolean hasMoreToRead;
  private int burstsFirst;

  /**
   * What a worker is given. Neither wake-up may block or allocate.
   *
   * @param wakeWorker ends the sleep of the worker's thread
   * @param wakeShaper ends that of the scheduling thread, which must then read the {@link Handoff}
   */
  public record Seams(Egress egress, Runnable wakeWorker, Runnable wakeShaper) {}

  Worker(
      Seams seams,
      Supplier<Classifier> classifier,
      CellSupply supply,
      Handoff handoff,
      VerdictRing verdicts,
      RunReader reader) {
    this.seams = seams;
    this.classifier = classifier;
    this.supply = supply;
    this.handoff = handoff;
    this.verdicts = verdicts;
    this.reader = reader;
  }

  public Handoff handoff() {
    return handoff;
  }

  @Override
  public boolean hasRoom() {
    return handoff.hasRoom() && supply.isAmple();
  }

  @Override
  public void receive(Burst burst, long nowNanos) {
    hasMoreToRead = burst.hasMoreBehind();
    if (!handoff.hasRoom()) {
      countUnread(burst.size(), DropReason.RECEIVE_OVERRUN);
      return;
    }
    Handoff.StoredBurst stored = handoff.next();
    Classification classification = stored.classification;
    classification.clear();
    for (int i = 0; i < burst.size(); i++) {
      Frame frame = burst.get(i);
      int cell = supply.store(frame);
      if (cell == NO_FRAME) {
        countUnread(1, DropReason.RECEIVE_OVERRUN);
      } else {
        stored.cells[classification.size()] = cell;
        stored.lengthsBytes[classification.size()] = frame.lengthBytes();
        stored.offloads[classification.size()] = frame.offload();
        classification.parse(frame, seams.egress());
      }
    }
    classification.classify(classifier.get());
    handoff.publish();
    seams.wakeShaper().run();
  }

  @Override
  public void countUnread(long frames, DropReason reason) {
    if (frames > 0) {
      handoff.addLosses(frames, reason);
    }
  }

  @Override
  public long drain(long nowNanos) {
    boolean readsFirst = hasMoreToRead && hasRoom() && burstsFirst < MOST_BURSTS_FIRST;
    burstsFirst = readsFirst ? burstsFirst + 1 : 0;
    hasMoreToRead = false;
    if (readsFirst) {
      return 0;
    }
    Egress egress = seams.egress();
    for (int i = 0; i < RUNS_PER_TURN && verdicts.hasRun() && egress.hasRoom(); i++) {
      long run = verdicts.run();
      Frame frame = reader.read(run);
      boolean isOutdated = // The port is not what it was.
          Run.isCut(run) && Offload.isSuperFrame(frame.offload()) && !egress.takesWhole(frame);
      verdicts.onOffered(isOutdated ? DropReason.SEND_REFUSED : reader.offer(frame, egress));
    }
    egress.flush(receipts, nowNanos);

    if (verdicts.release()) {
      return TxLedger.RETRY_NANOS;
    }
    if (verdicts.hasRun()) {
      return 0;
    }
    if (hasRoom()) {
      return IDLE;
    }
    seams.wakeShaper().run(); // It fills the supply only as it reads.
    return TxLedger.RETRY_NANOS;
  }

  private final class VerdictReceipts implements Egress.Receipts {
    @Override
    public void onSent(int frames) {
      for (int i = 0; i < frames; i++) {
        verdicts.onReceipt(null);
      }
    }

    @Override
    public void onLost(DropReason reason) {
      verdicts.onReceipt(reason);
    }
  }
}
