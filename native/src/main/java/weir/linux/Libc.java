package weir.linux;

import java.nio.ByteBuffer;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Platform;
import jnr.ffi.Pointer;
import jnr.ffi.annotations.In;
import jnr.ffi.annotations.Out;
import org.jspecify.annotations.Nullable;

/**
 * The C library, on x86-64 and aarch64. It is public only because JNR must implement it.
 *
 * <p>Calls on the packet path take addresses as {@code long}, which costs no allocation. The others
 * take buffers, which JNR passes from their position. A call with six arguments must have one that
 * is no primitive: JNR's x86-64 stub for all-primitive calls corrupts the sixth.
 */
public interface Libc {
  Libc C = load(Libc.class);

  /** Binds an interface to the C library. */
  static <T> T load(Class<T> functions) {
    return LibraryLoader.create(functions)
        .failImmediately()
        .load(Platform.getNativePlatform().getStandardCLibraryName());
  }

  int open(String path, int flags);

  int close(int fd);

  int fcntl(int fd, int command, long argument);

  int eventfd(int count, int flags);

  long read(int fd, long address, long lengthBytes);

  long write(int fd, long address, long lengthBytes);

  long writev(int fd, long vectorsAddress, int count);

  int ioctl(int fd, long request, ByteBuffer argument);

  int ioctl(int fd, long request, long argument);

  long mmap(@Nullable Pointer hint, long bytes, int protection, int flags, int fd, long offset);

  int munmap(long address, long bytes);

  int socket(int domain, int type, int protocol);

  int bind(int fd, @In ByteBuffer address, int addressBytes);

  int connect(int fd, @In ByteBuffer address, int addressBytes);

  int setsockopt(int fd, int level, int option, @In ByteBuffer value, int valueBytes);

  int getsockopt(int fd, int level, int option, long valueAddress, long sizeAddress);

  long send(int fd, long address, long lengthBytes, int flags);

  long send(int fd, @In ByteBuffer bytes, long lengthBytes, int flags);

  long recv(int fd, long address, long lengthBytes, int flags);

  long recv(int fd, @Out ByteBuffer bytes, long lengthBytes, int flags);

  int recvmmsg(int fd, long messagesAddress, int count, int flags, long timeoutAddress);

  int sendmmsg(int fd, long messagesAddress, int count, int flags);

  int timerfd_create(int clock, int flags);

  int timerfd_settime(int fd, int flags, long valueAddress, long oldValueAddress);

  int sched_getscheduler(int thread);

  int sched_setscheduler(int thread, int policy, long priorityAddress);

  int sched_getaffinity(int thread, long bytes, long coresAddress);

  int sched_setaffinity(int thread, long bytes, long coresAddress);

  long syscall(long number, long first, long second, long third);

  String strerror(int errno);
}
