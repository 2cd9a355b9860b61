package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import org.apiguardian.api.API;

/** Opens AF_PACKET sockets. One hears nothing until it is bound to a protocol, which comes last. */
public final class PacketSockets {
  static final int SOL_PACKET = 263;
  static final int PACKET_VNET_HDR = 15;
  static final int PACKET_IGNORE_OUTGOING = 23;
  static final int NO_PROTOCOL = 0;
  static final int EVERY_PROTOCOL = 3;

  /** Of a ring: a multiple of every page size, and small enough for a fragmented kernel to find. */
  static final int BLOCK_BYTES = 64 * 1024;

  private static final long SIOCOUTQ = 0x5411;
  private static final int SO_MARK = 36;
  private static final int PACKET_STATISTICS = 6;
  private static final int PACKET_VERSION = 10;
  private static final int TPACKET_V2 = 1;
  private static final int AF_PACKET = 17;
  private static final int PACKET_ADD_MEMBERSHIP = 1;
  private static final short PACKET_MR_PROMISC = 1;
  private static final int STATUS_VLAN_VALID = 0x10;
  private static final int STATUS_VLAN_TPID_VALID = 0x40;

  /** Super-frames wait in the socket's own queue, even beside a ring. The kernel doubles this. */
  private static final int RECEIVE_BUFFER_BYTES = 8 << 20;

  /** The kernel doubles it. It covers what a fast NIC holds between two completion interrupts. */
  private static final int SEND_BUFFER_BYTES = 1 << 20;

  private PacketSockets() {}

  /** Throws unless this process may open packet sockets. */
  public static void checkAllowed() {
    open().close();
  }

  /** Keeps a device promiscuous until the descriptor is closed, or the process dies. */
  public static Descriptor promiscuous(Device device) {
    ByteBuffer membership = Memory.struct(16).putInt(0, device.index());
    membership.putShort(4, PACKET_MR_PROMISC);
    String action = "make " + device.name() + " promiscuous";
    return open().setUp(s -> s.set(SOL_PACKET, PACKET_ADD_MEMBERSHIP, membership, action));
  }

  /**
   * A socket for {@link SendBatch#sendOn}. It goes through the device's qdisc, because the bypass
   * drops super-frames that the device cannot split, hides frames from tcpdump, and on veth saves
   * nothing.
   */
  public static Descriptor sender(Device device) {
    return open()
        .setUp(
            socket -> {
              socket.set(SOL_PACKET, PACKET_VNET_HDR, 1, "ask for offload headers");
              socket.growSendBuffer(SEND_BUFFER_BYTES);
              bind(socket, device, NO_PROTOCOL);
            });
  }

  /** Gives every frame that a socket sends this firewall mark. */
  @API(status = INTERNAL)
  public static void mark(Descriptor socket, int mark) {
    socket.set(Descriptor.SOL_SOCKET, SO_MARK, mark, "mark what Weir sends");
  }

  /** Whether a device still holds frames that were sent on this socket. */
  @API(status = INTERNAL)
  public static boolean hasUnsent(Descriptor socket) {
    return socket.ask(SIOCOUTQ) > 0;
  }

  static Descriptor open() {
    return Descriptor.socket(AF_PACKET, Descriptor.SOCK_RAW, NO_PROTOCOL, "open a packet socket");
  }

  static void prepareToReceive(Descriptor socket) {
    socket.set(SOL_PACKET, PACKET_VNET_HDR, 1, "ask for offload headers");
    socket.set(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1, "ignore outgoing frames (Linux 4.20)");
    socket.growReceiveBuffer(RECEIVE_BUFFER_BYTES);
  }

  /** The four bytes of a frame's outer VLAN tag, or 0. Its type lies behind its TCI. */
  static int tag(ByteBuffer fields, int status, int tciOffset) {
    if ((status & STATUS_VLAN_VALID) == 0) {
      return 0;
    }
    int type = (status & STATUS_VLAN_TPID_VALID) != 0 ? fields.getChar(tciOffset + 2) : 0x8100;
    return type << 16 | fields.getChar(tciOffset);
  }

  static long takeOverruns(Descriptor socket) {
    return Integer.toUnsignedLong(
        socket.get(SOL_PACKET, PACKET_STATISTICS, 8, "read a socket's losses").getInt(4));
  }

  static void makeRing(Descriptor socket, int option, int ringBytes, int slotBytes) {
    int blocks = ringBytes / BLOCK_BYTES;
    ByteBuffer shape = Memory.struct(16).putInt(BLOCK_BYTES).putInt(blocks);
    shape.putInt(slotBytes).putInt(blocks * (BLOCK_BYTES / slotBytes)).flip();
    socket.set(SOL_PACKET, PACKET_VERSION, TPACKET_V2, "choose a ring format");
    socket.set(SOL_PACKET, option, shape, "make a packet ring");
  }

  static void bind(Descriptor socket, Device device, int protocol) {
    ByteBuffer address = Memory.struct(20).putShort(0, (short) AF_PACKET);
    address.put(2, (byte) (protocol >>> 8)).put(3, (byte) protocol).putInt(4, device.index());
    socket.bind(address, "bind a packet socket to " + device.name());
  }
}
