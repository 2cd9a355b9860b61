package weir.linux;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A network namespace belongs to a thread, and passes to the threads and processes it starts. */
public final class Namespaces {
  private static final int CLONE_NEWNET = 0x40000000;
  private static final Calls C = Libc.load(Calls.class);

  private Namespaces() {}

  /**
   * Moves this thread into a new network namespace, which has no name and ends with its last user.
   *
   * @return the thread's id, which stands for the namespace in netlink requests
   */
  public static int enterNew() {
    Errno.check(C.unshare(CLONE_NEWNET), "make a network namespace");
    try {
      return Integer.parseInt(
          Files.readSymbolicLink(Path.of("/proc/thread-self")).getName(2).toString());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Public only because JNR must implement it. */
  public interface Calls {
    int unshare(int flags);
  }
}
