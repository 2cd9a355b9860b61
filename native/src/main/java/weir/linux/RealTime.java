package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import jnr.ffi.Platform;
import org.apiguardian.api.API;

/**
 * The scheduling class of the calling thread.
 *
 * <p>In real time it keeps off the first of its cores. The JVM spins while it waits for its own
 * compiler or collector, so real-time threads on every core could wait for them for a second. Cores
 * that someone else gives the thread, as taskset does, are never changed again.
 */
public final class RealTime {
  private static final boolean IS_ARM =
      Platform.getNativePlatform().getCPU() == Platform.CPU.AARCH64;
  private static final int SCHED_OTHER = 0;
  private static final int SCHED_FIFO = 1;
  private static final int SCHED_RESET_ON_FORK = 0x40000000;
  private static final long SCHED_GETPARAM = IS_ARM ? 121 : 143;
  private static final long SET_PRIORITY = IS_ARM ? 140 : 141;
  private static final long GET_PRIORITY = IS_ARM ? 141 : 140;

  /** What the system call answers for a nice value of zero. */
  private static final int USUAL_PRIORITY = 20;

  private static final int PRIO_PROCESS = 0;
  private static final int THIS_THREAD = 0;

  /** A bit for each of 8,192 cores. */
  private static final int CORES_BYTES = 1_024;

  private final int mainThread = (int) ProcessHandle.current().pid();

  /** A {@code struct sched_param}. */
  private final ByteBuffer priority = Memory.struct(4);

  private final ByteBuffer allCores = Memory.struct(CORES_BYTES);
  private final ByteBuffer lastCores = Memory.struct(CORES_BYTES);
  private final ByteBuffer cores = Memory.struct(CORES_BYTES);
  private int lastPolicy = SCHED_OTHER;
  private boolean hasSetCores;
  private boolean isPinned;

  /** Whether nobody has given this thread another class, as chrt does. */
  public boolean isOrdinary() {
    return (Libc.C.sched_getscheduler(THIS_THREAD) & ~SCHED_RESET_ON_FORK) == SCHED_OTHER;
  }

  /** Whether the class and priority are still those that were last set here. */
  @API(status = INTERNAL)
  public boolean hasOwnClass() {
    return Libc.C.sched_getscheduler(THIS_THREAD) == (lastPolicy | SCHED_RESET_ON_FORK)
        && Libc.C.syscall(SCHED_GETPARAM, THIS_THREAD, Memory.address(priority), 0) == 0
        && priority.getInt(0) == priorityOf(lastPolicy);
  }

  /** Whether someone has given this thread cores, and the first of the process's among them. */
  @API(status = INTERNAL)
  public boolean isPinnedToFirstCore() {
    if (!isPinned() || !readCores(mainThread, allCores) || !readCores(THIS_THREAD, cores)) {
      return false;
    }
    int at = firstWord(allCores);
    return (cores.getLong(at) & Long.lowestOneBit(allCores.getLong(at))) != 0;
  }

  /**
   * Moves this ordinary thread to the lowest real-time priority.
   *
   * @return false if that is refused: it takes two cores, and CAP_SYS_NICE or an RLIMIT_RTPRIO of 1
   */
  public boolean enter() {
    if (isPinned()) {
      return !isPinnedToFirstCore() && setClass(SCHED_FIFO);
    }
    if (!readCores(THIS_THREAD, allCores)) {
      return false;
    }
    cores.put(0, allCores, 0, CORES_BYTES);
    int at = firstWord(cores);
    cores.putLong(at, cores.getLong(at) & (cores.getLong(at) - 1));
    if (setCores(cores) && setClass(SCHED_FIFO)) {
      return true;
    }
    setCores(allCores);
    return false;
  }

  /** Sets the nice value that counts outside real time, unless someone has chosen one. */
  @API(status = INTERNAL)
  public void setNice(int nice) {
    if (Libc.C.syscall(GET_PRIORITY, PRIO_PROCESS, THIS_THREAD, 0) == USUAL_PRIORITY) {
      Libc.C.syscall(SET_PRIORITY, PRIO_PROCESS, THIS_THREAD, nice);
    }
  }

  /** Undoes {@link #enter}. */
  public void leave() {
    setClass(SCHED_OTHER);
    restoreCores();
  }

  /** Gives back the core that {@link #enter} left out. */
  @API(status = INTERNAL)
  public void restoreCores() {
    if (!isPinned()) {
      setCores(allCores);
    }
  }

  /** The kernel does not say who chose the cores, so a choice of the same ones goes unseen. */
  private boolean isPinned() {
    isPinned |= hasSetCores && readCores(THIS_THREAD, cores) && !cores.equals(lastCores);
    return isPinned;
  }

  private boolean setClass(int policy) {
    long address = Memory.address(priority.putInt(0, priorityOf(policy)));
    boolean isSet =
        Libc.C.sched_setscheduler(THIS_THREAD, policy | SCHED_RESET_ON_FORK, address) == 0;
    lastPolicy = isSet ? policy : lastPolicy;
    return isSet;
  }

  private boolean setCores(ByteBuffer wanted) {
    boolean isSet = Libc.C.sched_setaffinity(THIS_THREAD, CORES_BYTES, Memory.address(wanted)) == 0;
    hasSetCores = readCores(THIS_THREAD, lastCores);
    return isSet;
  }

  private static int priorityOf(int policy) {
    return policy == SCHED_FIFO ? 1 : 0;
  }

  private static int firstWord(ByteBuffer cores) {
    int at = 0;
    while (cores.getLong(at) == 0) {
      at += Long.BYTES;
    }
    return at;
  }

  private static boolean readCores(int thread, ByteBuffer into) {
    return Libc.C.sched_getaffinity(thread, CORES_BYTES, Memory.address(into)) == 0;
  }
}
