package weir.linux;

import java.nio.ByteBuffer;

/** The scheduling class of the calling thread. */
public final class RealTime {
  private static final int SCHED_OTHER = 0;
  private static final int SCHED_FIFO = 1;
  private static final int SCHED_RESET_ON_FORK = 0x40000000;

  /** Two of {@code struct sched_param}: priority 1, and priority 0. */
  private final ByteBuffer priorities = Memory.struct(8).putInt(0, 1);

  /** Whether nobody has given this thread another class, as chrt does. */
  public boolean isOrdinary() {
    return (Libc.C.sched_getscheduler(0) & ~SCHED_RESET_ON_FORK) == SCHED_OTHER;
  }

  /**
   * Moves this thread to the lowest real-time priority, or back among the ordinary threads.
   *
   * @return false if that is refused: it takes CAP_SYS_NICE, or an RLIMIT_RTPRIO of 1
   */
  public boolean set(boolean isRealTime) {
    int policy = (isRealTime ? SCHED_FIFO : SCHED_OTHER) | SCHED_RESET_ON_FORK;
    return Libc.C.sched_setscheduler(0, policy, Memory.address(priorities) + (isRealTime ? 0 : 4))
        == 0;
  }
}
