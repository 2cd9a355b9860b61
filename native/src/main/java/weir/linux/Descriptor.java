package weir.linux;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An open file descriptor, which a child process does not inherit. Closing it twice is harmless.
 */
public final class Descriptor implements AutoCloseable {
  static final int CLOSE_ON_EXEC = 0x80000;
  static final int NON_BLOCKING = 0x800;
  static final int SOCK_DGRAM = 2;
  static final int SOCK_RAW = 3;
  static final int SOL_SOCKET = 1;
  static final int MSG_TRUNC = 0x20;
  static final int MSG_DONTWAIT = 0x40;

  private static final int SO_SNDBUF = 7;
  private static final int SO_RCVBUF = 8;
  private static final int SO_SNDBUFFORCE = 32;
  private static final int SO_RCVBUFFORCE = 33;
  private static final int MAX_OPTION_BYTES = 128;
  private static final int F_DUPFD_CLOEXEC = 1030;
  private static final int HIGH_NUMBER = 1_000;

  private int number;
  private @Nullable ByteBuffer answer;

  /** Takes the result of a call that opens something, and throws if the call failed. */
  Descriptor(int result, String action) {
    number = Errno.check(result, action);
  }

  static Descriptor socket(int domain, int type, int protocol, String action) {
    return new Descriptor(Libc.C.socket(domain, type | CLOSE_ON_EXEC, protocol), action);
  }

  /** The number, or -1 once closed. */
  public int number() {
    return number;
  }

  /** Runs the steps that make the descriptor usable, and closes it if one fails. */
  Descriptor setUp(Consumer<Descriptor> steps) {
    try {
      steps.accept(this);
      return this;
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /**
   * Takes a high number. A dying process's files are released from the highest number down, and
   * each packet socket among them takes tens of milliseconds.
   */
  Descriptor releasedFirst() {
    int high = Libc.C.fcntl(number, F_DUPFD_CLOEXEC, HIGH_NUMBER);
    if (high >= 0) {
      Libc.C.close(number);
      number = high;
    }
    return this;
  }

  void bind(ByteBuffer address, String action) {
    Errno.check(Libc.C.bind(number, address, address.remaining()), action);
  }

  void set(int level, int option, int value, String action) {
    set(level, option, Memory.struct(4).putInt(0, value), action);
  }

  void set(int level, int option, ByteBuffer value, String action) {
    Errno.check(Libc.C.setsockopt(number, level, option, value, value.remaining()), action);
  }

  /** Reads a socket option into a buffer that the next call uses again. */
  ByteBuffer get(int level, int option, int bytes, String action) {
    long address = Memory.address(answer().putInt(MAX_OPTION_BYTES, bytes));
    Errno.check(
        Libc.C.getsockopt(number, level, option, address, address + MAX_OPTION_BYTES), action);
    return answer();
  }

  /** The number that an ioctl answers with, or 0 if it fails. */
  int ask(long request) {
    return Libc.C.ioctl(number, request, Memory.address(answer())) < 0 ? 0 : answer().getInt(0);
  }

  private ByteBuffer answer() {
    if (answer == null) {
      answer = Memory.struct(MAX_OPTION_BYTES + 4);
    }
    return answer;
  }

  void growSendBuffer(int bytes) {
    grow(SO_SNDBUFFORCE, SO_SNDBUF, bytes);
  }

  void growReceiveBuffer(int bytes) {
    grow(SO_RCVBUFFORCE, SO_RCVBUF, bytes);
  }

  /** Without privilege, the kernel grants no more than the system's limit. */
  private void grow(int forcingOption, int option, int bytes) {
    ByteBuffer value = Memory.struct(4).putInt(0, bytes);
    if (Libc.C.setsockopt(number, SOL_SOCKET, forcingOption, value, 4) < 0) {
      set(SOL_SOCKET, option, value, "size a socket's buffer");
    }
  }

  @Override
  public void close() {
    if (number >= 0) {
      Libc.C.close(number);
      number = -1;
    }
  }
}
