package weir.port.loop;

import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.FileDescriptor;

/**
 * Lets a descriptor end its loop's sleep. It does nothing else, since every turn looks at every
 * receive queue. Being edge-triggered, it cannot spin on an error that a link left on its socket.
 */
final class Wakeup {
  private static final EpollIoOps ON_ARRIVAL = EpollIoOps.EPOLLIN.with(EpollIoOps.EPOLLET);

  /** Not {@code NONE}: Netty takes such a descriptor out of the set and cannot put it back. */
  private static final EpollIoOps MUTED = EpollIoOps.EPOLLERR.with(EpollIoOps.EPOLLET);

  private final IoRegistration registration;
  private boolean isOn;

  /** On the loop. The descriptor stays its owner's to close, after {@link #cancel}. */
  Wakeup(IoEventLoop loop, int fd) {
    registration =
        loop.register(new WakeupHandle(new FileDescriptor(fd))).syncUninterruptibly().getNow();
  }

  void set(boolean on) {
    if (on != isOn) {
      isOn = on;
      registration.submit(on ? ON_ARRIVAL : MUTED);
    }
  }

  void cancel() {
    registration.cancel();
  }

  private record WakeupHandle(FileDescriptor fd) implements EpollIoHandle {
    @Override
    public void handle(IoRegistration registration, IoEvent event) {}

    @Override
    public void close() {}
  }
}
