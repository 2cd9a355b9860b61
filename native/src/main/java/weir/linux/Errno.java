package weir.linux;

import jnr.ffi.Runtime;

/**
 * Error numbers, which x86-64 and aarch64 share, and the check that turns one into an exception.
 */
public final class Errno {
  public static final int EPERM = 1;
  public static final int ENOENT = 2;
  public static final int EINTR = 4;
  public static final int EIO = 5;
  public static final int ENXIO = 6;
  public static final int EAGAIN = 11;
  public static final int ENOMEM = 12;
  public static final int EACCES = 13;
  public static final int EBUSY = 16;
  public static final int EEXIST = 17;
  public static final int ENODEV = 19;
  public static final int EINVAL = 22;
  public static final int ENOSYS = 38;
  public static final int EBADFD = 77;
  public static final int EMSGSIZE = 90;
  public static final int EOPNOTSUPP = 95;
  public static final int EAFNOSUPPORT = 97;
  public static final int EADDRINUSE = 98;
  public static final int ENETDOWN = 100;
  public static final int ENOBUFS = 105;

  private static final Runtime RUNTIME = Runtime.getSystemRuntime();

  private Errno() {}

  /** The error of this thread's last call. It means something only if that call failed. */
  public static int last() {
    return RUNTIME.getLastError();
  }

  /** Returns the result of a call, or throws if it is negative. */
  public static int check(int result, String action) {
    return (int) check((long) result, action);
  }

  public static long check(long result, String action) {
    if (result < 0) {
      throw new LinuxException(action, last());
    }
    return result;
  }

  /** The result of a call as the kernel gave it: a count, or the negated error. */
  static int orNegated(long result) {
    return result < 0 ? -last() : (int) result;
  }
}
