package weir.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.kenai.jffi.MemoryIO;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Memory outside the Java heap. */
public final class Memory {
  private static final int PROT_READ_WRITE = 3;
  private static final int MAP_SHARED = 0x1;
  private static final int MAP_PRIVATE_ANONYMOUS = 0x22;
  private static final int MAP_NORESERVE = 0x4000;
  private static final VarHandle INTS =
      MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());

  private Memory() {}

  /**
   * Maps zeroed memory, in network byte order, that becomes resident only as it is touched. It
   * stays until {@link #unmap}.
   */
  public static ByteBuffer map(long bytes) {
    return map(bytes, MAP_PRIVATE_ANONYMOUS | MAP_NORESERVE, -1, 0);
  }

  /** Gives a mapping back. Touching the buffer or a view of it afterwards ends the process. */
  public static void unmap(ByteBuffer mapping) {
    Errno.check(Libc.C.munmap(address(mapping), mapping.capacity()), "unmap memory");
  }

  /** Maps memory that the kernel shares through a descriptor, in network byte order. */
  static ByteBuffer mapShared(int fd, long offset, int bytes) {
    return map(bytes, MAP_SHARED, fd, offset);
  }

  /**
   * A zeroed C structure. The collector frees it, so keep it for as long as its address is used.
   */
  static ByteBuffer struct(int bytes) {
    return ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder());
  }

  /** The same bytes, for the fields that the kernel writes in the machine's own order. */
  static ByteBuffer inNativeOrder(ByteBuffer buffer) {
    return buffer.duplicate().order(ByteOrder.nativeOrder());
  }

  /** Reads a word that the kernel wrote last, after all that it stands for. */
  static int getAcquire(ByteBuffer shared, int offset) {
    return (int) INTS.getAcquire(shared, offset);
  }

  static void setRelease(ByteBuffer shared, int offset, int value) {
    INTS.setRelease(shared, offset, value);
  }

  /** A C string in a field. */
  static String text(ByteBuffer buffer, int offset, int fieldBytes) {
    int length = 0;
    while (length < fieldBytes && buffer.get(offset + length) != 0) {
      length++;
    }
    return UTF_8.decode(buffer.slice(offset, length)).toString();
  }

  static long address(ByteBuffer direct) {
    return MemoryIO.getInstance().getDirectBufferAddress(direct);
  }

  private static ByteBuffer map(long bytes, int flags, int fd, long offset) {
    int capacity = Math.toIntExact(bytes);
    long address = Libc.C.mmap(null, bytes, PROT_READ_WRITE, flags, fd, offset);
    Errno.check(address, "map " + bytes + " bytes of memory");
    return MemoryIO.getInstance().newDirectByteBuffer(address, capacity);
  }
}
