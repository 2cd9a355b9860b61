package weir.port.placement;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.linux.Descriptor;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.Diversion;
import weir.linux.Lease;
import weir.linux.Origins;
import weir.linux.PacketRing;
import weir.linux.PacketSockets;
import weir.linux.SendRing;
import weir.linux.TcProgram;
import weir.policy.Direction;
import weir.port.io.DeviceDrops;
import weir.port.io.RingRxQueue;
import weir.port.io.RxQueue;
import weir.port.io.SocketTxQueue;
import weir.port.io.SuperFrameRing;
import weir.port.io.TxQueue;
import weir.port.placement.HookSet.Wanted;

/**
 * The sockets, rings, devices and hooks that carry frames for one {@link Placement}. {@link
 * WireWiring} and {@link HostWiring} put them together.
 */
final class Datapath implements AutoCloseable {
  /** For a direction: 7,680 frames, or 25 ms at 300,000 a second. It is always resident. */
  private static final int RING_BYTES = 12 << 20;

  private static final int LEAST_RING_BYTES = 2 << 20;

  final CloseStack parts = new CloseStack();
  final HookSet hooks;

  private final Placement placement;
  private final int frameLengthBytes;

  /** How many read and send in each direction. */
  private final int threads;

  private final Devices devices;
  private final Takeover takeover;
  private final Map<Direction, DirectionPath> paths = new EnumMap<>(Direction.class);
  private final List<DivertDevice> divertDevices = new ArrayList<>();
  private final List<Supplier<List<Wanted>>> wantedHooks = new ArrayList<>();
  private final List<Runnable> addressUpdates = new ArrayList<>();
  private final List<DeviceDrops> losses = new ArrayList<>();
  private final Map<String, String> portTypes = new HashMap<>();

  /** A divert device, and the way onto it. */
  record Divert(Direction direction, Device device, Diversion diversion) {}

  Datapath(
      Placement placement,
      int frameLengthBytes,
      int threads,
      Devices devices,
      Takeover takeover,
      HookState state) {
    this.placement = placement;
    this.frameLengthBytes = frameLengthBytes;
    this.threads = threads;
    this.devices = devices;
    this.takeover = takeover;
    hooks = new HookSet(state::trafficControl);
  }

  Placement placement() {
    return placement;
  }

  DirectionPath path(Direction direction) {
    return paths.getOrDefault(direction, DirectionPath.NONE);
  }

  List<DeviceDrops> losses() {
    return losses;
  }

  String type(NamedPort port) {
    return portTypes.getOrDefault(port.key(), port.type());
  }

  boolean isIntact() {
    return divertDevices.stream().allMatch(DivertDevice::isIntact);
  }

  /** Brings the hooks, and the addresses that they know, up to the last look at the ports. */
  void follow() {
    addressUpdates.forEach(Runnable::run);
    hooks.keep(wantedHooks.stream().flatMap(wanted -> wanted.get().stream()).toList());
  }

  void connect(
      Direction direction, List<RxQueue> rxQueues, List<TxQueue> txQueues, @Nullable Lease lease) {
    paths.put(direction, new DirectionPath(rxQueues, txQueues, lease));
  }

  void connect(Divert divert, List<TxQueue> txQueues) {
    connect(divert.direction(), rings(divert.device()), txQueues, lease(divert.direction()));
  }

  void want(Supplier<List<Wanted>> wanted) {
    wantedHooks.add(wanted);
  }

  void want(TcProgram program, Device device) {
    List<Wanted> fixed = List.of(hooks.single(program, device));
    want(() -> fixed);
  }

  void onEachLook(Runnable addressUpdate) {
    addressUpdates.add(addressUpdate);
  }

  void setType(NamedPort port, String type) {
    portTypes.put(port.key(), type);
  }

  void countDrops(Direction direction, Device device, ToLongFunction<Device.Drops> counter) {
    losses.add(new DeviceDrops(direction, device, counter));
  }

  Lease lease(Direction direction) {
    return takeover.lease(direction);
  }

  Divert divert(Direction direction, @Nullable Origins origins) {
    Lease lease = lease(direction);
    DivertDevice made = parts.add(new DivertDevice(direction, devices));
    divertDevices.add(made);
    made.peer().ifPresent(peer -> want(Diversion.dropAll(), peer));
    return new Divert(
        direction, made.device(), parts.add(new Diversion(made.device(), lease, origins)));
  }

  /** One for each thread that reads. */
  List<RxQueue> rings(Device device) {
    int ringBytes = Math.max(RING_BYTES / threads, LEAST_RING_BYTES);
    List<PacketRing> rings = new ArrayList<>();
    for (int i = 0; i < threads; i++) {
      rings.add(hearing(device, PacketRing.of(device, frameLengthBytes, ringBytes)));
    }
    if (threads > 1) {
      int group = rings.get(0).startGroup();
      rings.subList(1, threads).forEach(ring -> ring.joinGroup(group));
    }
    // The kernel would not give a flow to the same thread in both sets of rings.
    SuperFrameRing superFrames =
        threads > 1 ? null : new SuperFrameRing(hearing(device, SuperFrameRing.ringOn(device)));
    rings.forEach(PacketRing::listen);
    return rings.stream().<RxQueue>map(ring -> new RingRxQueue(ring, superFrames)).toList();
  }

  /** For a trickle of frames. */
  RxQueue smallRing(Device device) {
    PacketRing ring = hearing(device, PacketRing.of(device, frameLengthBytes, LEAST_RING_BYTES));
    ring.listen();
    return new RingRxQueue(ring, null);
  }

  List<TxQueue> sender(Device port, boolean takesSuperFrames) {
    return sender(port, port.mtuBytes(), takesSuperFrames);
  }

  /** Sends on a divert device, whose hook passes the frames on. */
  List<TxQueue> returner(Divert divert, TcProgram hook, int mtuBytes) {
    want(hook, divert.device());
    return sender(divert.device(), mtuBytes, true);
  }

  /** For frames that were taken at a port's egress, and that its hook knows again unmarked. */
  List<TxQueue> senderAfter(Divert divert, Device port, Interfaces interfaces) {
    if (!port.isEthernet() || SuperFrameSupport.refusesSuperFrames(port, interfaces)) {
      return returner(divert, divert.diversion().returnTo(port, false), port.mtuBytes());
    }
    want(divert.diversion().returnNothing(), divert.device());
    return sender(port, true);
  }

  private List<TxQueue> sender(Device device, int mtuBytes, boolean takesSuperFrames) {
    return Stream.generate(() -> txQueue(device, mtuBytes, takesSuperFrames))
        .limit(threads)
        .toList();
  }

  private TxQueue txQueue(Device device, int mtuBytes, boolean takesSuperFrames) {
    SendRing ring = parts.add(new SendRing(device));
    Descriptor socket = parts.add(PacketSockets.sender(device));
    if (DivertDevice.isOne(device)) {
      PacketSockets.mark(ring.socket(), Diversion.RETURNED_MARK);
      PacketSockets.mark(socket, Diversion.RETURNED_MARK);
    }
    return new SocketTxQueue(
        ring, socket, mtuBytes, takesSuperFrames, SocketTxQueue.CORE_CHANGE_NANOS);
  }

  private PacketRing hearing(Device device, PacketRing ring) {
    parts.add(ring);
    return DivertDevice.isOne(device) ? ring.hearOutgoing() : ring;
  }

  @Override
  public void close() {
    try (parts) {
      hooks.close();
    }
  }
}
