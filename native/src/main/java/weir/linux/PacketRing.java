package weir.linux;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.linux.PacketSockets.BLOCK_BYTES;
import static weir.linux.PacketSockets.SOL_PACKET;

import java.nio.ByteBuffer;
import java.util.stream.IntStream;
import org.apiguardian.api.API;

/**
 * The receive ring of a packet socket. It is TPACKET_V2, because V3 holds a lone frame back until
 * its block times out.
 *
 * <p>A slot is known by its offset in {@link #frames}. A {@code virtio_net_hdr} lies just before
 * its frame. Slots are taken in order and all given back together.
 */
public final class PacketRing implements AutoCloseable {
  private static final int PACKET_RX_RING = 5;
  private static final int PACKET_COPY_THRESH = 7;
  private static final int PACKET_FANOUT = 18;
  private static final int FANOUT_IGNORE_OUTGOING = 0x4000 << 16;
  private static final int FANOUT_PICK_AN_ID = 0x2000 << 16;
  private static final int PACKET_OUTGOING = 4;

  private static final int STATUS_KERNEL = 0;
  private static final int STATUS_USER = 0x1;
  private static final int STATUS_COPY = 0x2;

  // Offsets in a slot: a tpacket2_hdr, a sockaddr_ll, the offload header, the frame.
  private static final int LENGTH = 4;
  private static final int SNAP_LENGTH = 8;
  private static final int MAC = 12;
  private static final int VLAN_TCI = 24;
  private static final int PACKET_TYPE = 42;
  private static final int SLOT_OVERHEAD_BYTES = 76;

  /** With room to spare, since a frame that did not fit would stay in the socket for good. */
  private static final int LONG_SLOT_OVERHEAD_BYTES = 128;

  private static final int MAX_SLOT_BYTES = BLOCK_BYTES / 4;
  private static final int CACHE_LINE_BYTES = 64;

  private final Descriptor socket = PacketSockets.open();
  private final CopyQueue copies = new CopyQueue(socket);
  private final ByteBuffer frames;
  private final ByteBuffer fields;
  private final int[] slots;
  private int next;
  private int released;
  private boolean hearsOutgoing;

  /** Keeps the compiler from dropping loads that only warm the cache. */
  int fetched;

  /** Makes a ring that hears nothing until {@link #listen}. */
  public static PacketRing of(Device device, int frameBytes, int ringBytes) {
    int lines = (SLOT_OVERHEAD_BYTES + frameBytes + CACHE_LINE_BYTES - 1) / CACHE_LINE_BYTES;
    return new PacketRing(device, Math.min(lines * CACHE_LINE_BYTES, MAX_SLOT_BYTES), ringBytes);
  }

  /** Makes a ring of the largest slots, which hears just the long frames that fit them whole. */
  public static PacketRing ofLongFrames(Device device, int leastBytes, int slots) {
    var ring = new PacketRing(device, BLOCK_BYTES, slots * BLOCK_BYTES);
    try {
      SocketFilter.hearLengths(ring.socket, leastBytes, BLOCK_BYTES - LONG_SLOT_OVERHEAD_BYTES);
    } catch (LinuxException e) {
      ring.close();
      throw e;
    }
    return ring;
  }

  private PacketRing(Device device, int slotBytes, int ringBytes) {
    int perBlock = BLOCK_BYTES / slotBytes;
    int blocks = ringBytes / BLOCK_BYTES;
    slots =
        IntStream.range(0, blocks * perBlock)
            .map(i -> i / perBlock * BLOCK_BYTES + i % perBlock * slotBytes)
            .toArray();
    try {
      PacketSockets.prepareToReceive(socket);
      socket.set(SOL_PACKET, PACKET_COPY_THRESH, 1, "ask for long frames");
      PacketSockets.makeRing(socket, PACKET_RX_RING, ringBytes, slotBytes);
      // Between binding and joining a group, a socket would hear the others' frames as well.
      SocketFilter.hearNothing(socket);
      PacketSockets.bind(socket, device, PacketSockets.EVERY_PROTOCOL);
      frames = Memory.mapShared(socket.number(), 0, blocks * BLOCK_BYTES);
    } catch (LinuxException e) {
      socket.close();
      throw e;
    }
    fields = Memory.inNativeOrder(frames);
  }

  /** Hears what is sent on the device too. Call it before joining a group. */
  @API(status = INTERNAL)
  public PacketRing hearOutgoing() {
    socket.set(SOL_PACKET, PacketSockets.PACKET_IGNORE_OUTGOING, 0, "hear outgoing frames");
    hearsOutgoing = true;
    return this;
  }

  @API(status = INTERNAL)
  public boolean hearsOutgoing() {
    return hearsOutgoing;
  }

  /** Starts a group that shares the device's frames by flow, and returns its id. */
  public int startGroup() {
    joinGroup(FANOUT_PICK_AN_ID);
    return socket.get(SOL_PACKET, PACKET_FANOUT, 4, "read a fanout id").getInt(0) & 0xffff;
  }

  public void joinGroup(int id) {
    int byHash = hearsOutgoing ? 0 : FANOUT_IGNORE_OUTGOING;
    socket.set(SOL_PACKET, PACKET_FANOUT, byHash | id, "share a port");
  }

  public void listen() {
    SocketFilter.hearAll(socket);
  }

  public int fd() {
    return socket.number();
  }

  public ByteBuffer frames() {
    return frames;
  }

  /**
   * How many slots wait to be taken, up to a limit below the ring's size.
   *
   * <p>Another core wrote them, so each is three cache misses away. Two tight loops have those
   * misses overlap, where the reader would meet them one by one.
   */
  public int filled(int limit) {
    int count = 0;
    for (int i = next; count < limit && isUsers(slots[i]); i = following(i)) {
      count++;
    }
    int sum = 0;
    for (int i = next, left = count; left > 0; left--, i = following(i)) {
      sum += fields.get(slots[i] + CACHE_LINE_BYTES) + fields.get(slots[i] + 2 * CACHE_LINE_BYTES);
    }
    fetched = sum;
    return count;
  }

  private boolean isUsers(int slot) {
    return (Memory.getAcquire(fields, slot) & STATUS_USER) != 0;
  }

  /** The next of the slots that {@link #filled} counted. */
  public int take() {
    int slot = slots[next];
    next = following(next);
    return slot;
  }

  /** Whether the slot so many after the next waits to be taken. */
  public boolean isFilled(int ahead) {
    int taken = Math.floorMod(next - released, slots.length);
    return taken + ahead + 1 < slots.length && isUsers(peek(ahead));
  }

  public int peek(int ahead) {
    return slots[(next + ahead) % slots.length];
  }

  public void skip(int count) {
    next = (next + count) % slots.length;
  }

  public void release() {
    copies.discardSkipped();
    for (; released != next; released = following(released)) {
      Memory.setRelease(fields, slots[released], STATUS_KERNEL);
    }
  }

  private int following(int index) {
    return index + 1 == slots.length ? 0 : index + 1;
  }

  public int frameOffset(int slot) {
    return slot + fields.getChar(slot + MAC);
  }

  /** Of the whole frame, less the tag that the kernel took out. */
  public int lengthBytes(int slot) {
    return fields.getInt(slot + LENGTH);
  }

  /** How much of the frame is in the slot. */
  public int heldBytes(int slot) {
    return fields.getInt(slot + SNAP_LENGTH);
  }

  public boolean isCut(int slot) {
    return heldBytes(slot) != lengthBytes(slot);
  }

  /** Whether the whole frame waits in the socket, where it must be fetched or skipped. */
  public boolean hasCopy(int slot) {
    return (fields.getInt(slot) & STATUS_COPY) != 0;
  }

  /** A fanout group hears its host's own frames before Linux 6.2. */
  public boolean isOutgoing(int slot) {
    return fields.get(slot + PACKET_TYPE) == PACKET_OUTGOING;
  }

  public boolean hasTag(int slot) {
    return tag(slot) != 0;
  }

  /** The four bytes of the outer VLAN tag, or 0. */
  public int tag(int slot) {
    return PacketSockets.tag(fields, fields.getInt(slot), slot + VLAN_TCI);
  }

  /** Fetches the next copy behind its offload header. Returns their length, even if it is more. */
  public int fetchCopy(FrameBuffer buffer, int offset, int maxBytes) {
    return copies.fetch(buffer.address(offset), maxBytes);
  }

  public void skipCopy() {
    copies.skip();
  }

  /** The frames that found the ring full since the last call. */
  public long takeOverruns() {
    return PacketSockets.takeOverruns(socket);
  }

  @Override
  public void close() {
    Memory.unmap(frames);
    socket.close();
  }
}
