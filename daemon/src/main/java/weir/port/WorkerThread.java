package weir.port;

import static java.util.concurrent.CompletableFuture.runAsync;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import weir.frame.Burst;
import weir.frame.Forwarder;
import weir.linux.Doorbell;
import weir.linux.Lease;
import weir.policy.Direction;
import weir.policy.Link;
import weir.port.io.PortEgress;
import weir.port.io.RxQueue;
import weir.port.io.TxQueue;
import weir.port.loop.PollLoop;
import weir.port.loop.StallGuard;
import weir.port.placement.CloseStack;
import weir.shape.Handoff;
import weir.shape.Worker;

/** The thread of one {@link Worker}, with its own egress and a doorbell each way. */
final class WorkerThread {
  /** Up to here one thread carries a link's usual mix of frames, with less delay and CPU. */
  private static final long ONE_THREAD_BPS = 1_000_000_000;

  /** More would only wait for the scheduling thread. */
  private static final int MOST_FITTING = 8;

  final PortEgress egress = new PortEgress();
  final PollLoop loop;
  private final Doorbell toWorker;
  private final Doorbell toShaper;

  /** Belongs to the worker's thread. */
  private TxQueue txQueue = TxQueue.NOWHERE;

  WorkerThread(String name, StallGuard guard, CloseStack parts) {
    toWorker = parts.add(new Doorbell());
    toShaper = parts.add(new Doorbell());
    loop = PollLoop.worker(name, guard, () -> txQueue.nudge());
  }

  /**
   * How many each direction should have. Every thread gets a core of its own, beside one for the
   * kernel's receiving, and a single worker would only add a hand-over.
   */
  static int fitting(Link link, int cores) {
    boolean isFast =
        Math.max(link.rate().bps(Direction.UP), link.rate().bps(Direction.DOWN)) > ONE_THREAD_BPS;
    boolean hasManyQueues =
        link.lans().stream().allMatch(lan -> lan.kind() == Link.Port.Kind.PACKET)
            && (link.wan() == null || link.wan().kind() == Link.Port.Kind.PACKET);
    int workers = Math.min(cores / 2 - 2, MOST_FITTING);
    return isFast && hasManyQueues && workers >= 2 ? workers : 0;
  }

  Worker.Seams seams() {
    return new Worker.Seams(egress, toWorker::ring, toShaper::ring);
  }

  /** Returns what the scheduling thread must read. */
  RxQueue start(Worker worker) {
    loop.execute(
        () -> {
          loop.wakeOn(toWorker.fd());
          loop.drive(worker);
        });
    return new HandoffQueue(worker.handoff(), toShaper.fd());
  }

  CompletableFuture<Void> follow(List<RxQueue> rxQueues, TxQueue next, @Nullable Lease lease) {
    return runAsync(
        () -> {
          txQueue = next;
          egress.use(next, lease);
          loop.use(rxQueues);
        },
        loop);
  }

  private record HandoffQueue(Handoff handoff, int fd) implements RxQueue {
    @Override
    public boolean read(Burst burst) {
      return handoff.read(burst);
    }

    @Override
    public void release() {
      handoff.release();
    }

    @Override
    public void reportLosses(Forwarder forwarder) {
      handoff.reportLosses(forwarder);
    }
  }
}
