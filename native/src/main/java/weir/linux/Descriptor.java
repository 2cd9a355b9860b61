package weir.linux;

import java.nio.ByteBuffer;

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

  private int number;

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

  void bind(ByteBuffer address, String action) {
    Errno.check(Libc.C.bind(number, address, address.remaining()), action);
  }

  void set(int level, int option, int value, String action) {
    set(level, option, Memory.struct(4).putInt(0, value), action);
  }

  void set(int level, int option, ByteBuffer value, String action) {
    Errno.check(Libc.C.setsockopt(number, level, option, value, value.remaining()), action);
  }

  @Override
  public void close() {
    if (number >= 0) {
      Libc.C.close(number);
      number = -1;
    }
  }
}
