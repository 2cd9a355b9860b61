package weir.port.placement;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.linux.Device;
import weir.linux.Devices;
import weir.linux.Hook;
import weir.linux.Hooks;
import weir.linux.Lease;
import weir.linux.LinuxException;
import weir.linux.OwnAddresses;
import weir.linux.PacketRing;
import weir.linux.PacketSockets;
import weir.linux.SendRing;
import weir.linux.Tap;
import weir.policy.Direction;
import weir.policy.Link.Port;
import weir.port.io.DeviceDrops;
import weir.port.io.RingRxQueue;
import weir.port.io.RxQueue;
import weir.port.io.SuperFrameRing;
import weir.port.io.TapRxQueue;
import weir.port.io.TxQueue;
import weir.port.io.XdpPort;

/**
 * The sockets, rings and hooks that carry frames for one {@link Placement}.
 *
 * <p>On a bare wire Weir listens on the ports themselves. Where the kernel forwards too, a hook
 * moves each frame to a siding, a private device on which only Weir listens:
 *
 * <pre>
 * bridge       lan --&gt; bridge --&gt; wan's egress hook --&gt; siding --&gt; Weir --&gt; wan
 * router, down wan --&gt; NAT --&gt; lan's egress hook --&gt; siding --&gt; Weir --&gt; lan
 * router, up   lan's ingress hook --&gt; siding --&gt; Weir --&gt; siding --&gt; lan's ingress --&gt; NAT
 * </pre>
 *
 * <p>So the kernel still decides what crosses, and carries it alone once the hooks are gone.
 */
final class Datapath implements AutoCloseable {
  /** For a direction: 7,680 frames, or 25 ms at 300,000 a second. It is always resident. */
  private static final int RING_BYTES = 12 << 20;

  private static final int LEAST_RING_BYTES = 2 << 20;
  private static final int SIDING_MTU_BYTES = 65_521;

  private final CloseStack parts = new CloseStack();
  private final Placement layout;
  private final Devices devices;
  private final int readers;
  private final Map<Direction, DirectionPath> routes = new EnumMap<>(Direction.class);
  private final Map<NamedPort, XdpPort> xdpPorts = new HashMap<>();
  private final List<Hook> hooks = new ArrayList<>();
  private final List<Device> sidings = new ArrayList<>();
  private final List<DeviceDrops> losses = new ArrayList<>();
  private @Nullable OwnAddresses ownAddresses;

  /** The lan comes first among the sides. */
  Datapath(Placement layout, List<NamedPort> sides, int readers, Devices devices) {
    this.layout = layout;
    this.devices = devices;
    this.readers = readers;
    try {
      if (layout.isRouter()) {
        buildRouter(sides.get(0).device());
      } else if (layout.isUsable()) {
        buildWire(sides.get(0), sides.get(1));
      }
      learnOwnAddresses(sides);
    } catch (RuntimeException e) {
      parts.close();
      throw e;
    }
  }

  Placement layout() {
    return layout;
  }

  DirectionPath route(Direction direction) {
    return routes.getOrDefault(direction, DirectionPath.NONE);
  }

  /** Those that take frames from the kernel. They are loaded, and not attached. */
  List<Hook> hooks() {
    return hooks;
  }

  List<DeviceDrops> losses() {
    return losses;
  }

  String type(NamedPort side) {
    XdpPort xdp = xdpPorts.get(side);
    return xdp == null ? side.type() : xdp.type();
  }

  /** False if a siding was deleted or set down, so that what the hooks send there is lost. */
  boolean isIntact() {
    return sidings.stream().allMatch(s -> devices.find(s.index()).filter(Device::isUp).isPresent());
  }

  /** Tells the hooks which destinations are this host's own. */
  void learnOwnAddresses(List<NamedPort> sides) {
    if (ownAddresses == null) {
      return;
    }
    Stream<String> addresses =
        layout.isRouter()
            ? devices.addresses().stream().map(Devices.Address::hex)
            : Stream.concat(
                    devices.find(layout.bridgeIndex()).stream(),
                    sides.stream().map(NamedPort::device))
                .map(Device::macHex);
    ownAddresses.replace(addresses.collect(Collectors.toSet()));
  }

  private void buildRouter(Device lan) {
    Lease downLease = parts.add(new Lease());
    Device down = siding(DOWN);
    hooks.add(parts.add(Hooks.routedDown(lan, down, downLease)));
    routes.put(DOWN, new DirectionPath(rings(down, readers, RING_BYTES), sender(lan), downLease));

    Lease upLease = parts.add(new Lease());
    Device up = siding(UP);
    parts.add(parts.add(Hooks.unmark(lan)).attach());
    parts.add(parts.add(Hooks.returnTo(lan, up)).attach());
    hooks.add(parts.add(Hooks.routedUp(lan, up, ownAddresses(), upLease)));
    routes.put(UP, new DirectionPath(rings(up, readers, RING_BYTES), sender(up), upLease));
  }

  private void buildWire(NamedPort lan, NamedPort wan) {
    for (NamedPort side : List.of(lan, wan)) {
      if (side.kind() == Port.Kind.XDP
          || (side.kind() == Port.Kind.PACKET && !layout.isBridged())) {
        parts.add(PacketSockets.promiscuous(side.device()));
        Offloads.prepare(side);
      }
      if (side.kind() == Port.Kind.XDP) {
        xdpPorts.put(side, XdpPort.open(side, parts));
      }
    }
    routes.put(UP, cross(UP, lan, wan));
    routes.put(DOWN, cross(DOWN, wan, lan));
  }

  private DirectionPath cross(Direction direction, NamedPort from, NamedPort to) {
    if (from.kind() == Port.Kind.TAP) {
      watch(direction, from.device(), Device.Drops::sending);
      return new DirectionPath(List.of(new TapRxQueue(from.tap())), outlet(to), null);
    }
    Device source = from.device();
    watch(direction, source, Device.Drops::missed);
    XdpPort xdp = xdpPorts.get(from);
    if (xdp == null && !layout.isBridged()) {
      return new DirectionPath(rings(source, readers, RING_BYTES), outlet(to), null);
    }
    Lease lease = parts.add(new Lease());
    List<RxQueue> inlets = new ArrayList<>();
    if (layout.isBridged()) {
      // Behind XDP, only group frames still come this way: the bridge's host must see them too.
      Device siding = siding(direction);
      hooks.add(parts.add(Hooks.bridged(source, to.device(), siding, lease)));
      inlets.addAll(
          xdp == null ? rings(siding, readers, RING_BYTES) : rings(siding, 1, LEAST_RING_BYTES));
    }
    if (xdp != null) {
      hooks.add(
          parts.add(
              layout.isBridged()
                  ? Hooks.xdpUnicast(source, xdp.map(), ownAddresses(), lease)
                  : Hooks.xdp(source, xdp.map(), lease)));
      inlets.addAll(xdp.inlets());
    }
    return new DirectionPath(inlets, outlet(to), lease);
  }

  private TxQueue outlet(NamedPort side) {
    return switch (side.kind()) {
      case PACKET -> sender(side.device());
      case TAP -> new TxQueue.OnTap(side.tap());
      case XDP -> Objects.requireNonNull(xdpPorts.get(side)).outlet();
    };
  }

  private Device siding(Direction direction) {
    Tap tap = parts.add(Tap.unplugged("weir-" + direction.key() + "%d"));
    Device made = devices.find(tap.name()).orElseThrow();
    try {
      parts.add(parts.add(Hooks.bufferStop(made)).attach());
    } catch (LinuxException e) {
      throw KernelErrors.ofTcx(e, layout.isRouter());
    }
    devices.setUp(made, SIDING_MTU_BYTES, 0);
    Device siding = devices.find(made.index()).orElseThrow();
    sidings.add(siding);
    watch(direction, siding, Device.Drops::receiving);
    return siding;
  }

  private List<RxQueue> rings(Device device, int count, int totalBytes) {
    int ringBytes = Math.max(totalBytes / count, LEAST_RING_BYTES);
    List<PacketRing> rings = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      rings.add(parts.add(PacketRing.of(device, layout.frameLengthBytes(), ringBytes)));
    }
    if (count > 1) {
      int group = rings.get(0).startGroup();
      rings.subList(1, count).forEach(ring -> ring.joinGroup(group));
    }
    // Readers already take the copying off the loop, and a small ring is for group frames alone.
    boolean isSole = count == 1 && totalBytes == RING_BYTES;
    SuperFrameRing superFrames = isSole ? parts.add(new SuperFrameRing(device)) : null;
    rings.forEach(PacketRing::listen);
    return rings.stream().<RxQueue>map(ring -> new RingRxQueue(ring, superFrames)).toList();
  }

  private TxQueue sender(Device device) {
    return new TxQueue.OnSockets(
        parts.add(new SendRing(device)),
        parts.add(PacketSockets.sender(device)),
        device.mtuBytes());
  }

  private void watch(Direction direction, Device device, ToLongFunction<Device.Drops> counter) {
    losses.add(new DeviceDrops(direction, device, counter));
  }

  private OwnAddresses ownAddresses() {
    if (ownAddresses == null) {
      ownAddresses = parts.add(new OwnAddresses());
    }
    return ownAddresses;
  }

  @Override
  public void close() {
    parts.close();
  }
}
