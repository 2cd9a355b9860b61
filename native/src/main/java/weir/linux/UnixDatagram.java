package weir.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;

/** Unix datagram sockets, which the JDK lacks. A name that starts with {@code @} is abstract. */
public final class UnixDatagram {
  private static final int AF_UNIX = 1;

  private UnixDatagram() {}

  /** Sends one message without waiting, as systemd's notify protocol asks. */
  public static void send(String name, String message) {
    ByteBuffer address = address(name);
    ByteBuffer bytes = UTF_8.encode(message);
    try (Descriptor socket = open()) {
      Errno.check(Libc.C.connect(socket.number(), address, address.remaining()), "reach " + name);
      Errno.check(
          Libc.C.send(socket.number(), bytes, bytes.remaining(), Descriptor.MSG_DONTWAIT),
          "send to " + name);
    }
  }

  /**
   * Holds a name until the socket is closed. An abstract name belongs to a network namespace and
   * dies with its process, which makes it a lock that is never stale.
   */
  public static Descriptor bind(String name) {
    return open().setUp(socket -> socket.bind(address(name), "bind " + name));
  }

  /** Whether some process holds an abstract name. */
  static boolean isBound(String name) {
    ByteBuffer address = address(name);
    try (Descriptor socket = open()) {
      return Libc.C.connect(socket.number(), address, address.remaining()) == 0;
    }
  }

  private static Descriptor open() {
    return Descriptor.socket(AF_UNIX, Descriptor.SOCK_DGRAM, 0, "open a Unix socket");
  }

  private static ByteBuffer address(String name) {
    byte[] path = name.getBytes(UTF_8);
    if (name.startsWith("@")) {
      path[0] = 0;
    }
    return Memory.struct(2 + path.length).putShort((short) AF_UNIX).put(path).flip();
  }
}
