package weir.linux;

import java.nio.ByteBuffer;

/** An alarm on the clock of {@link System#nanoTime}. Unlike a poll's timeout, it has no slack. */
public final class TimerFd implements AutoCloseable {
  private static final int CLOCK_MONOTONIC = 1;
  private static final int TFD_TIMER_ABSTIME = 1;
  private static final long SECOND_NANOS = 1_000_000_000;

  private final ByteBuffer setting = Memory.struct(32);
  private final long settingAddress = Memory.address(setting);
  private final Descriptor timer =
      new Descriptor(
          Libc.C.timerfd_create(
              CLOCK_MONOTONIC, Descriptor.CLOSE_ON_EXEC | Descriptor.NON_BLOCKING),
          "make a timer");

  public int fd() {
    return timer.number();
  }

  /** Replaces the last setting and forgets that it rang, so the descriptor need not be read. */
  public void ringAt(long deadlineNanos) {
    setting.putLong(16, deadlineNanos / SECOND_NANOS).putLong(24, deadlineNanos % SECOND_NANOS);
    Errno.check(Libc.C.timerfd_settime(fd(), TFD_TIMER_ABSTIME, settingAddress, 0), "set a timer");
  }

  @Override
  public void close() {
    timer.close();
  }
}
