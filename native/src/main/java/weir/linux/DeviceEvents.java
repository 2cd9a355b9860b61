package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import java.time.Duration;
import org.apiguardian.api.API;

/** Hears that some interface, filter or address has changed. The caller must look up which. */
public final class DeviceEvents implements AutoCloseable {
  private static final int LINKS_FILTERS_AND_ADDRESSES = 0x1 | 0x8 | 0x10 | 0x100;
  private static final int NLMSG_NOOP = 1;
  private static final int SO_RCVTIMEO = 20;
  private static final int MAX_EVENTS_PER_CALL = 10_000;

  /** The kernel acknowledges it, on this same socket. */
  private final ByteBuffer noOperation =
      Memory.struct(Netlink.HEADER_BYTES).put(new NetlinkMessage(NLMSG_NOOP, 0).bytes());

  private final ByteBuffer discard = Memory.struct(Netlink.HEADER_BYTES);
  private final Descriptor socket =
      Descriptor.socket(Netlink.AF_NETLINK, Descriptor.SOCK_RAW, 0, "open a netlink socket");

  public DeviceEvents(Duration longestWait) {
    ByteBuffer timeout = Memory.struct(16);
    timeout.putLong(0, longestWait.toSeconds()).putLong(8, longestWait.toNanosPart() / 1_000);
    socket.set(Descriptor.SOL_SOCKET, SO_RCVTIMEO, timeout, "set a timeout");
    socket.bind(
        Memory.struct(12)
            .putShort(0, (short) Netlink.AF_NETLINK)
            .putInt(8, LINKS_FILTERS_AND_ADDRESSES),
        "listen for changes to interfaces");
  }

  /** Waits for a change, and takes all that are pending. Returns false if none came in time. */
  public boolean await() {
    int taken = 0;
    while (taken < MAX_EVENTS_PER_CALL && take(taken == 0 ? 0 : Descriptor.MSG_DONTWAIT)) {
      taken++;
    }
    return taken > 0;
  }

  /**
   * Ends a wait, as a change would. It neither blocks nor allocates, and any thread may call it.
   */
  @API(status = INTERNAL)
  public void wake() {
    Libc.C.send(
        socket.number(),
        Memory.address(noOperation),
        Netlink.HEADER_BYTES,
        Descriptor.MSG_DONTWAIT);
  }

  /** ENOBUFS stands for events that found no room. */
  private boolean take(int flags) {
    return Libc.C.recv(socket.number(), discard, discard.capacity(), flags) >= 0
        || Errno.last() == Errno.ENOBUFS;
  }

  @Override
  public void close() {
    socket.close();
  }
}
