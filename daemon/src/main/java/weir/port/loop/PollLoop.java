package weir.port.loop;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
import io.netty.channel.ManualIoEventLoop;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.util.concurrent.FastThreadLocalThread;
import io.netty.util.concurrent.Future;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.port.io.RxQueue;

/**
 * A thread that drives one forwarder. A turn reads a burst from each receive queue and drains what
 * is due. While there is more of either, turn follows turn with no system call between them; then
 * the loop sleeps in epoll until a frame, its timer or a task wakes it.
 *
 * <p>Only {@link #execute}, {@link #close} and the readings are for other threads.
 */
public final class PollLoop implements Executor {
  /** An idle loop still turns this often, to collect the kernel's counts and to show it lives. */
  private static final long IDLE_CHORES_NANOS = 400_000_000;

  /** While frames come, and on a worker: well within the time in which a stall must be seen. */
  private static final long CHORES_NANOS = StallGuard.PATIENCE_NANOS / 4;

  /** Enough to empty a full ring. */
  private static final int LAST_TURNS = 256;

  private static final long CLOSE_MILLIS = 1_000;

  private final Thread thread;
  private final ManualIoEventLoop events;
  private final LoopTimer timer = new LoopTimer();
  private final PollModeration load = new PollModeration(System.nanoTime());
  private final RealTimePolicy realTime = new RealTimePolicy();
  private final LoopFaults faults;
  private final Runnable chores;
  private final @Nullable StallGuard guard;
  private final Runnable onStuckRing;
  private final AtomicLong lastTurnNanos = new AtomicLong(System.nanoTime());
  private final AtomicLong caughtUpNanos = new AtomicLong(System.nanoTime());
  private final AtomicLong busyNanos = new AtomicLong();
  private final AtomicLong turns = new AtomicLong();

  private PortChannel[] channels = {};
  private @Nullable Forwarder forwarder;
  private @Nullable Wakeup doorbell;
  private boolean isReading = true;

  /** Whether the forwarder had no room for what the last turn might have read. */
  private boolean isHeldUp;

  private long nowNanos = System.nanoTime();
  private long nextChoresNanos = nowNanos;
  private long nextReviewNanos = nowNanos;
  private boolean isDiscarding;
  private int framesRead;
  private boolean hasReadSinceChores;

  /** A direction's own loop. The chores run a few times a second, after a turn that went well. */
  public static PollLoop shaping(String name, StallGuard guard, Runnable chores) {
    return new PollLoop(name, guard, guard::onStuckRing, chores);
  }

  /** One that reads and sends for such a loop. */
  public static PollLoop worker(String name, StallGuard ofItsLoop, Runnable chores) {
    return new PollLoop(name, null, ofItsLoop::onStuckRing, chores);
  }

  private PollLoop(String name, @Nullable StallGuard guard, Runnable onStuckRing, Runnable chores) {
    this.guard = guard;
    this.onStuckRing = onStuckRing;
    this.chores = chores;
    faults = new LoopFaults(name);
    thread = new FastThreadLocalThread(this::run, name);
    events = new ManualIoEventLoop(thread, EpollIoHandler.newFactory());
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void execute(Runnable task) {
    events.execute(task);
  }

  public long lastTurnNanos() {
    return lastTurnNanos.get();
  }

  /** The start of the latest turn that left nothing to read. */
  long caughtUpNanos() {
    return caughtUpNanos.get();
  }

  public boolean isRealTimeRefused() {
    return realTime.isRefused();
  }

  public long busyNanos() {
    return busyNanos.get();
  }

  public long turns() {
    return turns.get();
  }

  public long faults() {
    return faults.total();
  }

  public void drive(Forwarder forwarder) {
    this.forwarder = forwarder;
    nextChoresNanos = nowNanos;
  }

  /** From now on workers read and send for it. */
  public void useWorkers(List<? extends RxQueue> handoffs) {
    load.allowLongNaps();
    use(handoffs);
  }

  /** Lets this descriptor end a sleep as an arriving frame does. */
  public void wakeOn(int fd) {
    doorbell = new Wakeup(events, fd);
  }

  public void countUnread(long frames, DropReason reason) {
    if (forwarder != null) {
      forwarder.countUnread(frames, reason);
    }
  }

  /** Reads from these receive queues, and never again touches those it had. */
  public void use(List<? extends RxQueue> rxQueues) {
    PortChannel[] previous = channels;
    channels = new PortChannel[0];
    for (PortChannel channel : previous) {
      channel.close().syncUninterruptibly();
    }
    reportLosses(previous);
    if (isReading) {
      channels = rxQueues.stream().map(this::open).toArray(PortChannel[]::new);
    }
    nextChoresNanos = nowNanos;
  }

  /** Takes what has arrived so far, and then nothing more. */
  public void stopReading() {
    boolean hasMore = true;
    for (int i = 0; i < LAST_TURNS && hasMore && forwarder != null; i++) {
      Forwarder current = forwarder;
      hasMore = read(current) || isHeldUp;
      current.drain(nowNanos);
    }
    isReading = false;
    use(List.of());
  }

  /** Returns whether the thread has ended, which a hung one never does. */
  public boolean close() {
    Future<?> ended = events.shutdownGracefully(0, 0, TimeUnit.SECONDS);
    return ended.awaitUninterruptibly(CLOSE_MILLIS);
  }

  private PortChannel open(RxQueue rxQueue) {
    var channel = new PortChannel(rxQueue);
    channel.pipeline().addLast(new BurstHandler());
    EventLoop loop = events;
    loop.register(channel).syncUninterruptibly();
    return channel;
  }

  private void run() {
    try (timer) {
      realTime.claim(System.nanoTime());
      new Wakeup(events, timer.fd()).set(true);
      while (!events.isShuttingDown()) {
        try {
          step();
        } catch (RuntimeException | Error fault) {
          onFault(fault);
          events.run(PollModeration.NAP_NANOS);
        }
      }
      while (!events.isTerminated()) {
        events.runNow();
      }
    }
  }

  private void step() {
    Forwarder current = forwarder;
    if (current == null) {
      wakeOnArrival(false);
      events.run(0);
      return;
    }
    boolean hasMore = read(current);
    boolean hasChores = nowNanos - nextChoresNanos >= 0;
    if (hasChores) {
      review();
    }
    long waitNanos = current.drain(nowNanos);
    if (hasChores) {
      chores.run();
    }
    long endNanos = System.nanoTime();
    busyNanos.setRelease(busyNanos.getPlain() + endNanos - nowNanos);
    turns.setRelease(turns.getPlain() + 1);
    lastTurnNanos.setRelease(endNanos);
    if (!hasMore && !isHeldUp) {
      caughtUpNanos.setRelease(nowNanos);
    }

    boolean isBusy = load.isBusy(endNanos);
    wakeOnArrival(!isBusy);
    if (hasMore || waitNanos <= 0) {
      events.runNonBlockingTasks(0);
    } else {
      long dueNanos = nowNanos + (isBusy ? 0 : Math.min(waitNanos, nextChoresNanos - nowNanos));
      timer.ringBetween(
          dueNanos, endNanos + Math.max(dueNanos - endNanos, load.napNanos()), endNanos);
      events.run(0);
    }
  }

  private void review() {
    boolean isIdle = guard != null && !hasReadSinceChores && !isDiscarding;
    nextChoresNanos = nowNanos + (isIdle ? IDLE_CHORES_NANOS : CHORES_NANOS);
    hasReadSinceChores = false;
    if (nowNanos - nextReviewNanos >= 0) {
      nextReviewNanos = nowNanos + IDLE_CHORES_NANOS;
      realTime.review(nowNanos, busyNanos.getPlain());
    }
    reportLosses(channels);
    for (PortChannel channel : channels) {
      if (channel.rxQueue().isStuck()) {
        onStuckRing.run();
      }
    }
  }

  private boolean read(Forwarder current) {
    nowNanos = System.nanoTime();
    isDiscarding = guard != null && guard.isDiscarding(nowNanos);
    framesRead = 0;
    boolean hasMore = false;
    isHeldUp = false;
    for (PortChannel channel : channels) {
      isHeldUp |= !current.hasRoom();
      hasMore |= !isHeldUp && channel.readBurst();
    }
    hasReadSinceChores |= framesRead > 0;
    if (guard != null) {
      guard.afterRead(framesRead, hasMore, current, nowNanos);
    }
    return hasMore;
  }

  private void wakeOnArrival(boolean on) {
    for (PortChannel channel : channels) {
      channel.wakeOnArrival(on);
    }
    if (doorbell != null) {
      doorbell.set(on);
    }
  }

  private void reportLosses(PortChannel[] of) {
    if (forwarder != null) {
      for (PortChannel channel : of) {
        channel.rxQueue().reportLosses(forwarder);
      }
    }
  }

  /** A loop without a forwarder stops reading, which the hooks and the watchdog both notice. */
  private void onFault(Throwable fault) {
    if (!faults.survives(fault, nowNanos)) {
      forwarder = null;
    }
  }

  /** The end of a channel's pipeline. */
  private final class BurstHandler extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      Burst burst = (Burst) message;
      load.add(burst.size());
      if (forwarder == null) {
        return;
      }
      if (isDiscarding) {
        forwarder.countUnread(burst.size(), DropReason.STALLED);
      } else {
        forwarder.receive(burst, nowNanos);
      }
      framesRead += burst.size(); // Last, since a burst that ends in a fault is no progress.
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable fault) {
      onFault(fault);
    }
  }
}
