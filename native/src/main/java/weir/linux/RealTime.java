package weir.linux;

import java.nio.ByteBuffer;

/**
 * The scheduling class of the calling thread.
 *
 * <p>In real time it keeps off the first of its cores. The JVM spins while it waits for its own
 * compiler or collector, so real-time threads on every core could wait for them for a second.
 */
public final class RealTime {
  private static final int SCHED_OTHER = 0;
  private static final int SCHED_FIFO = 1;
  private static final int SCHED_RESET_ON_FORK = 0x40000000;

  /** A bit for each of 8,192 cores. */
  private static final int CORES_BYTES = 1_024;

  /** Two of {@code struct sched_param}: priority 1, and priority 0. */
  private final ByteBuffer priorities = Memory.struct(8).putInt(0, 1);

  private final ByteBuffer allCores = Memory.struct(CORES_BYTES);
  private final ByteBuffer laterCores = Memory.struct(CORES_BYTES);

  /** Whether nobody has given this thread another class, as chrt does. */
  public boolean isOrdinary() {
    return (Libc.C.sched_getscheduler(0) & ~SCHED_RESET_ON_FORK) == SCHED_OTHER;
  }

  /**
   * Moves this ordinary thread to the lowest real-time priority.
   *
   * @return false if that is refused: it takes two cores, and CAP_SYS_NICE or an RLIMIT_RTPRIO of 1
   */
  public boolean enter() {
    if (!readCores(allCores)) {
      return false;
    }
    laterCores.put(0, allCores, 0, CORES_BYTES);
    int at = 0;
    while (allCores.getLong(at) == 0) {
      at += Long.BYTES;
    }
    laterCores.putLong(at, allCores.getLong(at) & (allCores.getLong(at) - 1));
    if (setCores(laterCores) && setClass(SCHED_FIFO, 0)) {
      return true;
    }
    setCores(allCores);
    return false;
  }

  /** Undoes {@link #enter}. */
  public void leave() {
    setClass(SCHED_OTHER, Integer.BYTES);
    setCores(allCores);
  }

  private boolean setClass(int policy, int priorityOffset) {
    long priority = Memory.address(priorities) + priorityOffset;
    return Libc.C.sched_setscheduler(0, policy | SCHED_RESET_ON_FORK, priority) == 0;
  }

  private static boolean readCores(ByteBuffer cores) {
    return Libc.C.sched_getaffinity(0, CORES_BYTES, Memory.address(cores)) == 0;
  }

  private static boolean setCores(ByteBuffer cores) {
    return Libc.C.sched_setaffinity(0, CORES_BYTES, Memory.address(cores)) == 0;
  }
}
