package weir.linux;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A netlink socket, in the network namespace of the thread that opened it. */
public final class Netlink implements AutoCloseable {
  static final int AF_NETLINK = 16;
  static final int HEADER_BYTES = 16;

  private static final int NETLINK_ROUTE = 0;
  private static final int NLMSG_ERROR = 2;
  private static final int NLMSG_DONE = 3;
  private static final int ATTRIBUTE_TYPE_MASK = 0x3fff;

  /** What was being listed changed meanwhile, so something that stayed may have been left out. */
  private static final int DUMP_INTERRUPTED = 0x10;

  private static final int DUMP_TRIES = 3;

  /** The kernel fills no datagram of a dump past 32 KiB, unless one reply needs more. */
  private final ByteBuffer inbox = Memory.struct(64 * 1024);

  private final Descriptor socket;
  private boolean wasInterrupted;

  public Netlink() {
    this(NETLINK_ROUTE);
  }

  Netlink(int protocol) {
    socket = Descriptor.socket(AF_NETLINK, Descriptor.SOCK_RAW, protocol, "open a netlink socket");
  }

  /**
   * Sends a request and waits for the kernel's verdict.
   *
   * @param action for the error message, such as "create veth0"
   * @return the replies, each without its netlink header
   */
  public synchronized List<ByteBuffer> request(NetlinkMessage message, String action) {
    List<ByteBuffer> replies;
    int tries = 0;
    do {
      wasInterrupted = false;
      replies = exchange(message, action);
    } while (wasInterrupted && ++tries < DUMP_TRIES);
    return replies;
  }

  private List<ByteBuffer> exchange(NetlinkMessage message, String action) {
    ByteBuffer bytes = message.bytes();
    Errno.check(Libc.C.send(socket.number(), bytes, bytes.remaining(), 0), action);
    List<ByteBuffer> replies = new ArrayList<>();
    while (true) {
      int end = receive(action);
      for (int at = 0; at < end; at += aligned(inbox.getInt(at))) {
        int type = inbox.getShort(at + 4);
        wasInterrupted |= (inbox.getShort(at + 6) & DUMP_INTERRUPTED) != 0;
        if (type == NLMSG_ERROR || type == NLMSG_DONE) {
          int error = inbox.getInt(at + HEADER_BYTES);
          if (error < 0) {
            throw new LinuxException(action, -error);
          }
          return replies;
        }
        byte[] reply = new byte[inbox.getInt(at) - HEADER_BYTES];
        inbox.get(at + HEADER_BYTES, reply);
        replies.add(ByteBuffer.wrap(reply).order(ByteOrder.nativeOrder()));
      }
    }
  }

  /** The attributes of a reply or a nest by type, from an offset on. */
  public static Map<Integer, ByteBuffer> attributes(ByteBuffer bytes, int offset) {
    Map<Integer, ByteBuffer> attributes = new HashMap<>();
    for (int at = offset; at + 4 <= bytes.limit(); ) {
      int length = Short.toUnsignedInt(bytes.getShort(at));
      attributes.put(
          bytes.getShort(at + 2) & ATTRIBUTE_TYPE_MASK,
          bytes.slice(at + 4, length - 4).order(ByteOrder.nativeOrder()));
      at += aligned(length);
    }
    return attributes;
  }

  static int aligned(int bytes) {
    return (bytes + 3) & ~3;
  }

  private int receive(String action) {
    long received;
    do {
      received = Libc.C.recv(socket.number(), inbox, inbox.capacity(), 0);
    } while (received < 0 && Errno.last() == Errno.EINTR);
    return (int) Errno.check(received, action);
  }

  @Override
  public synchronized void close() {
    socket.close();
  }
}
