package weir.port;

import static java.util.concurrent.CompletableFuture.allOf;
import static java.util.concurrent.CompletableFuture.runAsync;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Forwarder;
import weir.linux.Doorbell;
import weir.linux.Memory;
import weir.policy.Direction;
import weir.port.io.PortEgress;
import weir.port.io.RxQueue;
import weir.port.loop.PollLoop;
import weir.port.loop.ReaderRing;
import weir.port.loop.StallGuard;
import weir.port.placement.CloseStack;
import weir.port.placement.DirectionPath;

/**
 * The thread that carries one direction, with the readers that feed it, if there are several.
 *
 * <p>The kernel gives all of a flow to one reader, and one loop shapes what all of them read. So
 * more readers change neither the order within a flow nor any rate.
 */
public final class PacketLoop implements Executor {
  /** More than a ring holds, so that with readers a pause of the loop loses frames no sooner. */
  private static final int READER_RING_BYTES = 16 << 20;

  private final PortEgress egress = new PortEgress();
  private final CloseStack parts = new CloseStack();
  private final StallGuard guard;
  private final PollLoop loop;
  private final List<PollLoop> readers = new ArrayList<>();
  private final List<ReaderRing> readerRings = new ArrayList<>();

  /** Belongs to the loop's thread. */
  private DirectionPath path = DirectionPath.NONE;

  /** {@code onNews} hears, on the loop, that its {@link StallGuard} has something to report. */
  PacketLoop(Direction direction, int readerCount, Runnable onNews) {
    String name = "weir-" + direction.key();
    guard = new StallGuard(readers, onNews);
    loop = PollLoop.shaping(name, guard, () -> path.txQueue().nudge());
    for (int i = 0; readerCount > 1 && i < readerCount; i++) {
      readers.add(PollLoop.reader(name + "-" + i, guard));
      var records = Memory.map(READER_RING_BYTES);
      parts.add(() -> Memory.unmap(records));
      readerRings.add(new ReaderRing(records, parts.add(new Doorbell())));
    }
    loop.execute(() -> loop.use(readerRings));
  }

  /** For the forwarder alone, on this loop. */
  public Egress egress() {
    return egress;
  }

  /** Returns once the loop is ready for {@link Ports#takeOver}. */
  public void start(Forwarder forwarder) {
    for (int i = 0; i < readers.size(); i++) {
      PollLoop reader = readers.get(i);
      ReaderRing readerRing = readerRings.get(i);
      reader.execute(() -> reader.drive(readerRing));
    }
    runAsync(() -> loop.drive(forwarder), loop).join();
  }

  /** Runs a task between two bursts. A drain follows. */
  @Override
  public void execute(Runnable task) {
    loop.execute(task);
  }

  /**
   * When the last turn ended, by {@link System#nanoTime}; with readers, the longest ago. An idle
   * loop turns every 400 ms. One that hangs or keeps failing does not turn.
   */
  public long lastTurnNanos() {
    long nowNanos = System.nanoTime();
    return nowNanos - all().mapToLong(each -> nowNanos - each.lastTurnNanos()).max().orElseThrow();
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
    return all().mapToLong(PollLoop::faults).sum();
  }

  boolean isRealTimeRefused() {
    return all().anyMatch(PollLoop::isRealTimeRefused);
  }

  @API(status = INTERNAL)
  public StallGuard stallGuard() {
    return guard;
  }

  @API(status = INTERNAL)
  public PortEgress portEgress() {
    return egress;
  }

  /** Once the result is complete, nothing touches the previous path any more. */
  @API(status = INTERNAL)
  public CompletableFuture<Void> follow(DirectionPath next) {
    var changes = new ArrayList<CompletableFuture<Void>>();
    for (int i = 0; i < readers.size(); i++) {
      PollLoop reader = readers.get(i);
      List<RxQueue> share = shareOf(next.rxQueues(), i);
      changes.add(runAsync(() -> reader.use(share), reader));
    }
    return allOf(changes.toArray(CompletableFuture<?>[]::new))
        .thenRunAsync(() -> switchTo(next), loop);
  }

  /** For frames that the device lost before any receive queue could have them. */
  @API(status = INTERNAL)
  public void countOverruns(long frames) {
    loop.execute(() -> loop.countUnread(frames, DropReason.RECEIVE_OVERRUN));
  }

  CompletableFuture<Void> stopReading() {
    return allOf(
            readers.stream()
                .map(reader -> runAsync(reader::stopReading, reader))
                .toArray(CompletableFuture<?>[]::new))
        .thenRunAsync(loop::stopReading, loop);
  }

  /** Returns whether every thread has ended. If not, its memory must stay mapped. */
  boolean close() {
    boolean hasEnded = all().map(PollLoop::close).reduce(true, Boolean::logicalAnd);
    if (hasEnded) {
      parts.close();
    }
    return hasEnded;
  }

  private void switchTo(DirectionPath next) {
    path = next;
    egress.use(next.txQueue(), next.lease());
    guard.use(next.lease());
    if (readers.isEmpty()) {
      loop.use(next.rxQueues());
    }
  }

  private List<RxQueue> shareOf(List<RxQueue> rxQueues, int reader) {
    return IntStream.range(0, rxQueues.size())
        .filter(i -> i % readers.size() == reader)
        .mapToObj(rxQueues::get)
        .toList();
  }

  private Stream<PollLoop> all() {
    return Stream.concat(readers.stream(), Stream.of(loop));
  }
}
