package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.BpfCode.Helper.COARSE_CLOCK;
import static weir.linux.BpfCode.Operation.ADD;
import static weir.linux.BpfCode.Register.R0;
import static weir.linux.BpfCode.Register.R1;
import static weir.linux.BpfCode.Register.R2;
import static weir.linux.BpfCode.Register.R3;
import static weir.linux.BpfCode.Width.U64;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.Cleaner;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import org.apiguardian.api.API;

/**
 * A dead man's switch: the right of hooks to take frames from the kernel, in shared memory.
 *
 * <p>It ends at a set time, and it lapses for want of progress: a hook notes when it takes a frame,
 * the reader clears that note whenever it reads, and a hook that finds the note too old stands
 * aside until it is told to {@link #resume}. So it is all one whether the process is frozen, its
 * loop hung or its ring stuck, and a reader that is merely overloaded keeps the traffic.
 *
 * <p>Times are on the clock of {@link System#nanoTime}.
 */
public final class Lease implements AutoCloseable {
  private static final int UNTIL_NANOS = 0;
  private static final int UNREAD_SINCE_NANOS = 8;
  private static final int HAS_LAPSED = 16;
  private static final int VALUE_BYTES = 24;

  private static final Duration ENDLESS_PATIENCE = Duration.ofDays(36_500);
  private static final Cleaner CLEANER = Cleaner.create();
  private static final VarHandle LONGS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private final Descriptor map = Bpf.map(Bpf.ARRAY, 4, VALUE_BYTES, 1, Bpf.MAPPABLE);
  private final ByteBuffer value;
  private final long patienceNanos;

  /** One that ends only by the clock. */
  public Lease() {
    this(ENDLESS_PATIENCE);
  }

  /** One that lapses once a frame has been unread for this long. */
  @API(status = INTERNAL)
  public Lease(Duration patience) {
    patienceNanos = patience.toNanos();
    ByteBuffer mapping = Memory.mapShared(map.number(), 0, VALUE_BYTES);
    value = Memory.inNativeOrder(mapping);
    // Not at close, since any thread may still be asking.
    CLEANER.register(value, () -> Memory.unmap(mapping));
  }

  public void renewUntil(long deadlineNanos) {
    set(UNTIL_NANOS, deadlineNanos);
  }

  /** Says that frames have been read. */
  @API(status = INTERNAL)
  public void acknowledge() {
    set(UNREAD_SINCE_NANOS, 0);
  }

  /** How long ago a hook took the first frame since the last {@link #acknowledge}, or 0. */
  @API(status = INTERNAL)
  public long unreadNanos(long nowNanos) {
    long sinceNanos = get(UNREAD_SINCE_NANOS);
    return sinceNanos == 0 ? 0 : nowNanos - sinceNanos;
  }

  /** Whether the hooks would stand aside if another frame came now. */
  @API(status = INTERNAL)
  public boolean isOverdue(long nowNanos) {
    return unreadNanos(nowNanos) > patienceNanos;
  }

  /** Whether frames have been left to the kernel for want of progress, and still are. */
  @API(status = INTERNAL)
  public boolean hasLapsed() {
    return get(HAS_LAPSED) != 0;
  }

  /** For a reader that knows of a stall which the hooks cannot see. */
  @API(status = INTERNAL)
  public void lapse() {
    set(HAS_LAPSED, 1);
  }

  @API(status = INTERNAL)
  public void resume() {
    acknowledge();
    set(HAS_LAPSED, 0);
  }

  /** Goes to the label unless a frame may be taken, and notes that it is. */
  BpfCode take(BpfCode code, String refused) {
    String late = code.newLabel();
    String first = code.newLabel();
    String granted = code.newLabel();
    code.call(COARSE_CLOCK).pointAtValue(R3, map);
    code.load(U64, R2, R3, UNTIL_NANOS).ifAbove(R0, R2, refused);
    code.load(U64, R2, R3, HAS_LAPSED).ifNotEqual(R2, 0, refused);
    code.load(U64, R2, R3, UNREAD_SINCE_NANOS).ifEqual(R2, 0, first);
    code.setLong(R1, patienceNanos).apply(R2, ADD, R1).ifAbove(R0, R2, late).goTo(granted);
    code.label(late).store(U64, R3, HAS_LAPSED, 1).goTo(refused);
    return code.label(first).store(U64, R3, UNREAD_SINCE_NANOS, R0).label(granted);
  }

  private long get(int field) {
    return (long) LONGS.getAcquire(value, field);
  }

  private void set(int field, long content) {
    LONGS.setRelease(value, field, content);
  }

  @Override
  public void close() {
    map.close();
  }
}
