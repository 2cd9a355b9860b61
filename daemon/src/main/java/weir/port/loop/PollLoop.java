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
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Forwarder;
import weir.port.io.RxQueue;

/**
 * A thread that drives one forwarder. A turn reads a burst from each inlet and drains what is due.
 * While there is more of either, turn follows turn with no system call between them; then the loop
 * sleeps in epoll until a frame, its alarm or a task wakes it.
 *
 * <p>Only {@link #execute}, {@link #close} and the readings are for other threads.
 */
public final class PollLoop implements Executor {
  /** The shortest sleep. A wake-up costs as much as several frames, so it should serve many. */
  private static final long NAP_NANOS = 100_000;

  /** An idle loop still turns this often, to collect the kernel's counts and to show it lives. */
  private static final long CHORES_NANOS = 400_000_000;

  /** Enough to empty a full ring. */
  private static final int LAST_TURNS = 256;

  private static final long CLOSE_MILLIS = 1_000;

  private final Thread thread;
  private final ManualIoEventLoop events;
  private final LoopTimer alarm = new LoopTimer();
  private final PollModeration load = new PollModeration(System.nanoTime());
  private final RealTimePolicy precedence = new RealTimePolicy();
  private final LoopFaults faults;
  private final LongConsumer chores;
  private final AtomicLong lastTurnNanos = new AtomicLong(System.nanoTime());
  private final AtomicLong busyNanos = new AtomicLong();
  private final AtomicLong turns = new AtomicLong();

  private PortChannel[] channels = {};
  private @Nullable Forwarder forwarder;
  private boolean isReading = true;
  private long nowNanos = System.nanoTime();
  private long nextChoresNanos = nowNanos;

  /** The chores are given the time, after a turn that went well. */
  public PollLoop(String name, LongConsumer chores) {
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

  public void countUnread(long frames, DropReason reason) {
    if (forwarder != null) {
      forwarder.countUnread(frames, reason);
    }
  }

  /** Reads from these inlets, and never again touches those it had. */
  public void use(List<? extends RxQueue> inlets) {
    PortChannel[] previous = channels;
    channels = new PortChannel[0];
    for (PortChannel channel : previous) {
      channel.close().syncUninterruptibly();
    }
    reportLosses(previous);
    if (isReading) {
      channels = inlets.stream().map(this::open).toArray(PortChannel[]::new);
    }
    nextChoresNanos = nowNanos;
  }

  /** Takes what has arrived so far, and then nothing more. */
  public void stopReading() {
    boolean hasMore = true;
    for (int i = 0; i < LAST_TURNS && hasMore && forwarder != null; i++) {
      Forwarder current = forwarder;
      hasMore = read();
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

  private PortChannel open(RxQueue inlet) {
    var channel = new PortChannel(inlet);
    channel.pipeline().addLast(new BurstHandler());
    EventLoop loop = events;
    loop.register(channel).syncUninterruptibly();
    return channel;
  }

  private void run() {
    try (alarm) {
      precedence.claim(System.nanoTime());
      new Wakeup(events, alarm.fd()).set(true);
      while (!events.isShuttingDown()) {
        try {
          step();
        } catch (RuntimeException | Error fault) {
          onFault(fault);
          events.run(NAP_NANOS);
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
    boolean hasMore = read();
    boolean hasChores = nowNanos - nextChoresNanos >= 0;
    if (hasChores) {
      nextChoresNanos = nowNanos + CHORES_NANOS;
      precedence.review(nowNanos, busyNanos.getPlain());
      reportLosses(channels);
    }
    long waitNanos = current.drain(nowNanos);
    if (hasChores) {
      chores.accept(nowNanos);
    }
    long endNanos = System.nanoTime();
    busyNanos.setRelease(busyNanos.getPlain() + endNanos - nowNanos);
    turns.setRelease(turns.getPlain() + 1);
    lastTurnNanos.setRelease(endNanos);

    boolean isBusy = load.isBusy(endNanos);
    wakeOnArrival(!isBusy);
    if (hasMore || waitNanos <= 0) {
      events.runNonBlockingTasks(0);
    } else {
      long dueNanos = nowNanos + (isBusy ? 0 : Math.min(waitNanos, nextChoresNanos - nowNanos));
      alarm.ringBetween(dueNanos, endNanos + Math.max(dueNanos - endNanos, NAP_NANOS), endNanos);
      events.run(0);
    }
  }

  private boolean read() {
    nowNanos = System.nanoTime();
    boolean hasMore = false;
    for (PortChannel channel : channels) {
      hasMore |= channel.readBurst();
    }
    return hasMore;
  }

  private void wakeOnArrival(boolean on) {
    for (PortChannel channel : channels) {
      channel.wakeOnArrival(on);
    }
  }

  private void reportLosses(PortChannel[] of) {
    if (forwarder != null) {
      for (PortChannel channel : of) {
        channel.inlet().reportLosses(forwarder);
      }
    }
  }

  /** A loop without a forwarder stops turning, which the lease and the watchdog both notice. */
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
      if (forwarder != null) {
        forwarder.receive(burst, nowNanos);
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable fault) {
      onFault(fault);
    }
  }
}
