package weir.linux;

import java.lang.ref.Reference;
import java.nio.ByteBuffer;

/** Classic BPF on a socket, which needs no privilege. */
final class SocketFilter {
  private static final int SO_ATTACH_FILTER = 26;
  private static final int SO_DETACH_FILTER = 27;
  private static final long TUNATTACHFILTER = 0x401054d5L;

  private static final short LOAD_LENGTH = 0x80;
  private static final short IF_AT_LEAST = 0x35;
  private static final short IF_ABOVE = 0x25;
  private static final short RETURN = 0x06;
  private static final int WHOLE_FRAME = -1;
  private static final int INSTRUCTION_BYTES = 8;

  private SocketFilter() {}

  static void hearNothing(Descriptor socket) {
    attach(socket, add(Memory.struct(INSTRUCTION_BYTES), RETURN, 0, 0, 0));
  }

  /** The same for the file of a TAP device, which then drops whatever is sent on the device. */
  static void hearNothingOnTap(Descriptor file) {
    ByteBuffer code = add(Memory.struct(INSTRUCTION_BYTES), RETURN, 0, 0, 0);
    try {
      Errno.check(Libc.C.ioctl(file.number(), TUNATTACHFILTER, program(code)), "filter a TAP");
    } finally {
      Reference.reachabilityFence(code);
    }
  }

  static void hearLengths(Descriptor socket, int leastBytes, int mostBytes) {
    ByteBuffer code = Memory.struct(5 * INSTRUCTION_BYTES);
    add(code, LOAD_LENGTH, 0, 0, 0);
    add(code, IF_AT_LEAST, 0, 2, leastBytes);
    add(code, IF_ABOVE, 1, 0, mostBytes);
    add(code, RETURN, 0, 0, WHOLE_FRAME);
    attach(socket, add(code, RETURN, 0, 0, 0));
  }

  static void hearAll(Descriptor socket) {
    socket.set(Descriptor.SOL_SOCKET, SO_DETACH_FILTER, 0, "remove a socket filter");
  }

  private static ByteBuffer add(ByteBuffer code, short kind, int skipIf, int skipElse, int value) {
    return code.putShort(kind).put((byte) skipIf).put((byte) skipElse).putInt(value);
  }

  private static ByteBuffer program(ByteBuffer code) {
    ByteBuffer program = Memory.struct(16).putLong(8, Memory.address(code));
    return program.putShort(0, (short) (code.position() / INSTRUCTION_BYTES));
  }

  private static void attach(Descriptor socket, ByteBuffer code) {
    try {
      socket.set(Descriptor.SOL_SOCKET, SO_ATTACH_FILTER, program(code), "set a socket filter");
    } finally {
      Reference.reachabilityFence(code);
    }
  }
}
