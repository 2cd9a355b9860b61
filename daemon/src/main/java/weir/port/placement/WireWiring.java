package weir.port.placement;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import weir.linux.Device;
import weir.linux.Hook;
import weir.linux.Hooks;
import weir.linux.Lease;
import weir.linux.OwnAddresses;
import weir.linux.PacketReceiver;
import weir.linux.PacketSockets;
import weir.linux.PortHooks;
import weir.policy.Direction;
import weir.policy.Link.Port;
import weir.port.io.RxQueue;
import weir.port.io.SocketRxQueue;
import weir.port.io.TapRxQueue;
import weir.port.io.TxQueue;
import weir.port.io.XdpPort;
import weir.port.placement.Datapath.Divert;

/**
 * Puts Weir between two ports. On a bare wire it listens on the ports themselves. In a bridge the
 * kernel still decides what crosses, and carries it alone when the hooks stand aside:
 *
 * <pre>
 * lan --&gt; bridge --&gt; wan's egress hook --&gt; divert device --&gt; Weir --&gt; wan
 * </pre>
 */
final class WireWiring {
  private final Datapath datapath;
  private final LinkPorts ports;
  private final Map<NamedPort, XdpPort> xdpPorts = new HashMap<>();

  WireWiring(Datapath datapath, LinkPorts ports) {
    this.datapath = datapath;
    this.ports = ports;
  }

  void bareWire() {
    ports.required().stream().filter(port -> port.kind() != Port.Kind.TAP).forEach(this::prepare);
    wire(UP, ports.lan(), ports.wan());
    wire(DOWN, ports.wan(), ports.lan());
  }

  void bridge() {
    ports.required().stream().filter(port -> port.kind() == Port.Kind.XDP).forEach(this::prepare);
    bridge(UP, ports.lan(), ports.wan());
    bridge(DOWN, ports.wan(), ports.lan());
  }

  private void prepare(NamedPort port) {
    datapath.parts.add(PacketSockets.promiscuous(port.device()));
    Offloads.prepare(port);
    if (port.kind() == Port.Kind.XDP) {
      XdpPort opened = XdpPort.open(port, datapath.parts);
      xdpPorts.put(port, opened);
      datapath.setType(port, opened.type());
    }
  }

  private void wire(Direction direction, NamedPort from, NamedPort to) {
    Device source = from.device();
    boolean isTap = from.kind() == Port.Kind.TAP;
    datapath.countDrops(direction, source, isTap ? Device.Drops::sending : Device.Drops::missed);
    XdpPort xdp = xdpPorts.get(from);
    if (xdp == null) {
      datapath.connect(direction, rxQueues(from), txQueues(to), null);
    } else {
      Lease lease = datapath.lease(direction);
      attach(Hooks.xdp(source, xdp.map(), lease));
      datapath.connect(direction, xdp.inlets(), txQueues(to), lease);
    }
  }

  private void bridge(Direction direction, NamedPort from, NamedPort to) {
    Device source = from.device();
    datapath.countDrops(direction, source, Device.Drops::missed);
    Divert divert = datapath.divert(direction, null);
    List<TxQueue> txQueues;
    if (to.kind() == Port.Kind.XDP) {
      datapath.want(divert.diversion().returnNothing(), divert.device());
      txQueues = txQueues(to);
    } else {
      txQueues = datapath.senderAfter(divert, to.device(), ports.interfaces());
    }
    datapath.want(PortHooks.bridged(source, divert.diversion()), to.device());

    XdpPort xdp = xdpPorts.get(from);
    if (xdp == null) {
      datapath.connect(divert, txQueues);
      return;
    }
    // Only group frames still cross the bridge: its host must see them too.
    List<RxQueue> rxQueues = new ArrayList<>(List.of(datapath.smallRing(divert.device())));
    rxQueues.addAll(xdp.inlets());
    Lease lease = datapath.lease(direction);
    attach(Hooks.xdpUnicast(source, xdp.map(), bridgeMacs(), lease));
    datapath.connect(direction, rxQueues, txQueues, lease);
  }

  private OwnAddresses bridgeMacs() {
    OwnAddresses macs = datapath.parts.add(new OwnAddresses());
    datapath.onEachLook(
        () ->
            macs.replace(
                Stream.concat(
                        ports.interfaces().find(datapath.placement().bridgeIndex()).stream(),
                        ports.required().stream().map(NamedPort::device))
                    .map(Device::macHex)
                    .collect(toSet())));
    return macs;
  }

  /** It stays until the data path is closed, since detaching resets some NICs. */
  private void attach(Hook xdp) {
    datapath.parts.add(datapath.parts.add(xdp).attachToGoFirst());
  }

  private List<RxQueue> rxQueues(NamedPort port) {
    if (port.kind() == Port.Kind.TAP) {
      return List.of(new TapRxQueue(port.tap()));
    }
    return port.suitsRings()
        ? datapath.rings(port.device())
        : List.of(new SocketRxQueue(datapath.parts.add(new PacketReceiver(port.device()))));
  }

  private List<TxQueue> txQueues(NamedPort port) {
    return switch (port.kind()) {
      case PACKET ->
          datapath.sender(
              port.device(),
              !SuperFrameSupport.refusesSuperFrames(port.device(), ports.interfaces()));
      case TAP -> List.of(new TxQueue.OnTap(port.tap()));
      case XDP -> List.of(requireNonNull(xdpPorts.get(port)).outlet());
    };
  }
}
