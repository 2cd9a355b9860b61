package weir.linux;

/**
 * A system call failed. The message reads "cannot open a packet socket: Operation not permitted".
 */
public final class LinuxException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String action;
  private final int errno;

  /** The action is a verb with its object, such as "open a packet socket". */
  public LinuxException(String action, int errno) {
    super("cannot " + action + ": " + Libc.C.strerror(errno));
    this.action = action;
    this.errno = errno;
  }

  public String action() {
    return action;
  }

  public int errno() {
    return errno;
  }

  /** Whether more privilege would have helped. */
  public boolean isDenied() {
    return errno == Errno.EPERM || errno == Errno.EACCES;
  }
}
