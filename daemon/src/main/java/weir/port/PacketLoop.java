package weir.port;

import static java.util.concurrent.CompletableFuture.allOf;
import static java.util.concurrent.CompletableFuture.runAsync;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Forwarder;
import weir.policy.Direction;
import weir.port.io.PortEgress;
import weir.port.io.RxQueue;
import weir.port.io.TxQueue;
import weir.port.loop.PollLoop;
import weir.port.loop.StallGuard;
import weir.port.placement.CloseStack;
import weir.port.placement.DirectionPath;
import weir.shape.Shaper;
import weir.shape.Worker;

/**
 * The thread that carries one direction, with the workers that read and send for it, if it has any.
 *
 * <p>The kernel gives all of a flow to one worker, and one loop shapes what all of them read. So
 * workers change neither the order within a flow nor any rate.
 */
public final class PacketLoop implements Executor {
  private final PortEgress egress = new PortEgress();
  private final CloseStack parts = new CloseStack();
  private final StallGuard guard;
  private final PollLoop loop;
  private final List<WorkerThread> workers = new ArrayList<>();

  /** Those that have work, which none has before the start or under any forwarder but a shaper. */
  private final List<PollLoop> workerLoops = new CopyOnWriteArrayList<>();

  /** The latest that it was told to follow. */
  private DirectionPath path = DirectionPath.NONE;

  /** Belongs to the loop's thread. */
  private TxQueue txQueue = TxQueue.NOWHERE;

  /** {@code onNews} hears, on the loop, that its {@link StallGuard} has something to report. */
  PacketLoop(Direction direction, int workerCount, Runnable onNews) {
    String name = "weir-" + direction.key();
    guard = new StallGuard(workerLoops, onNews);
    loop = PollLoop.shaping(name, guard, () -> txQueue.nudge());
    for (int i = 0; i < workerCount; i++) {
      workers.add(new WorkerThread(name + "-" + i, guard, parts));
    }
  }

  /** For the forwarder alone, on this loop. */
  public Egress egress() {
    return egress;
  }

  /** Returns once the loop is ready for {@link Ports#takeOver}. */
  public synchronized void start(Forwarder forwarder) {
    if (forwarder instanceof Shaper shaper && !workers.isEmpty()) {
      List<Worker> made = shaper.useWorkers(workers.stream().map(WorkerThread::seams).toList());
      List<RxQueue> handoffs = new ArrayList<>();
      for (int i = 0; i < workers.size(); i++) {
        handoffs.add(workers.get(i).start(made.get(i)));
        workerLoops.add(workers.get(i).loop);
      }
      runAsync(() -> loop.useWorkers(handoffs), loop).join();
      follow(path).join();
    }
    runAsync(() -> loop.drive(forwarder), loop).join();
  }

  /** Runs a task between two bursts. A drain follows. */
  @Override
  public void execute(Runnable task) {
    loop.execute(task);
  }

  /**
   * When the last turn ended, by {@link System#nanoTime}; with workers, the longest ago. An idle
   * loop turns every 400 ms. One that hangs or keeps failing does not turn.
   */
  public long lastTurnNanos() {
    long nowNanos = System.nanoTime();
    return nowNanos
        - working().mapToLong(each -> nowNanos - each.lastTurnNanos()).max().orElseThrow();
  }

  /** The time that the shaping thread has spent in turns. */
  public long busyNanos() {
    return loop.busyNanos();
  }

  public long turns() {
    return loop.turns();
  }

  /** Exceptions that escaped a turn. Each one is a bug. */
  long faults() {
    return working().mapToLong(PollLoop::faults).sum();
  }

  boolean isRealTimeRefused() {
    return working().anyMatch(PollLoop::isRealTimeRefused);
  }

  @API(status = INTERNAL)
  public StallGuard stallGuard() {
    return guard;
  }

  /** Whether the sending port can carry frames. */
  @API(status = INTERNAL)
  public void setUp(boolean isUp) {
    egresses().forEach(each -> each.setUp(isUp));
  }

  /** The length of a frame that the sending port's MTU did not allow, or 0. */
  @API(status = INTERNAL)
  public int tooLongBytes() {
    return egresses().mapToInt(PortEgress::tooLongBytes).max().orElseThrow();
  }

  long sendErrors() {
    return egresses().mapToLong(PortEgress::sendErrors).sum();
  }

  /** Once the result is complete, nothing touches the previous path any more. */
  @API(status = INTERNAL)
  public synchronized CompletableFuture<Void> follow(DirectionPath next) {
    path = next;
    if (workerLoops.isEmpty()) {
      return runAsync(() -> carryAlone(next), loop);
    }
    var changes = new CompletableFuture<?>[workers.size()];
    Arrays.setAll(changes, i -> giveShare(next, i));
    return allOf(changes).thenRunAsync(() -> carryThroughWorkers(next), loop);
  }

  /** For frames that the device lost before any receive queue could have them. */
  @API(status = INTERNAL)
  public void countOverruns(long frames) {
    loop.execute(() -> loop.countUnread(frames, DropReason.RECEIVE_OVERRUN));
  }

  CompletableFuture<Void> stopReading() {
    return allOf(
            workerLoops.stream()
                .map(worker -> runAsync(worker::stopReading, worker))
                .toArray(CompletableFuture<?>[]::new))
        .thenRunAsync(loop::stopReading, loop);
  }

  /** Returns whether every thread has ended. If not, its memory must stay mapped. */
  boolean close() {
    boolean hasEnded =
        Stream.concat(Stream.of(loop), workers.stream().map(worker -> worker.loop))
            .map(PollLoop::close)
            .reduce(true, Boolean::logicalAnd);
    if (hasEnded) {
      parts.close();
    }
    return hasEnded;
  }

  private void carryAlone(DirectionPath next) {
    txQueue = next.txQueues().get(0);
    egress.use(txQueue, next.lease());
    guard.use(next.lease());
    loop.use(next.rxQueues());
  }

  private void carryThroughWorkers(DirectionPath next) {
    txQueue = TxQueue.NOWHERE;
    guard.use(next.lease());
  }

  /** A TAP or AF_XDP port has one send queue, and so keeps only one worker busy. */
  private CompletableFuture<Void> giveShare(DirectionPath next, int worker) {
    int senders = next.txQueues().size();
    List<RxQueue> share =
        IntStream.range(0, next.rxQueues().size())
            .filter(i -> i % senders == worker)
            .mapToObj(next.rxQueues()::get)
            .toList();
    TxQueue own = worker < senders ? next.txQueues().get(worker) : TxQueue.NOWHERE;
    return workers.get(worker).follow(share, own, next.lease());
  }

  private Stream<PortEgress> egresses() {
    return Stream.concat(Stream.of(egress), workers.stream().map(worker -> worker.egress));
  }

  private Stream<PollLoop> working() {
    return Stream.concat(workerLoops.stream(), Stream.of(loop));
  }
}
