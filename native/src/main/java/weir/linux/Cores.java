package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/** The machine's processors. */
@API(status = INTERNAL)
public final class Cores {
  private static final Calls CALLS = Libc.load(Calls.class);

  /** Public only so that JNR can implement it. */
  public interface Calls {
    int sched_getcpu();
  }

  private Cores() {}

  /** The one that this thread is running on. It takes no system call. */
  public static int current() {
    return CALLS.sched_getcpu();
  }
}
