package weir.port.placement;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.linux.Device;
import weir.linux.Devices;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Link;
import weir.policy.Link.Mode;
import weir.policy.Link.Port;
import weir.port.PortState;
import weir.port.PortState.Status;
import weir.port.placement.Placement.Kind;
import weir.port.placement.Placement.PortIdentity;

/**
 * The interfaces that a link names, as they were at the last look, and the placement that they
 * allow. A port that is named alone is required. The LANs of a list or a pattern come and go.
 */
public final class LinkPorts implements AutoCloseable {
  private static final int HEADER_AND_TWO_TAGS_BYTES = 14 + 2 * 4;
  private static final int ETHERNET_MTU_BYTES = 1_500;

  private final Link link;
  private final @Nullable NamedPort lan;
  private final @Nullable NamedPort wan;
  private final List<NamedPort> required;
  private Interfaces interfaces = new Interfaces(List.of());
  private List<Device> listedLans = List.of();

  /** Once the kernel has decided what crosses, a port that leaves the bridge is meant to be cut. */
  private boolean needsBridge;

  /**
   * @throws BadInputException if a port is of a kind that the mode does not allow
   */
  public LinkPorts(Link link) {
    this.link = link;
    link.lans().forEach(port -> checkKind("lan", port));
    boolean hasOneLan = link.lans().size() == 1 && !link.lan().isPattern();
    lan = hasOneLan ? new NamedPort("lan", link.lan(), !isWire()) : null;
    wan = link.wan() == null ? null : new NamedPort("wan", checkKind("wan", link.wan()), !isWire());
    required = Stream.concat(Stream.ofNullable(lan), Stream.ofNullable(wan)).toList();
    needsBridge = link.mode() == Mode.BRIDGE;
  }

  /** The lan comes first. */
  public List<NamedPort> required() {
    return required;
  }

  public void look(Devices devices) {
    required.forEach(port -> port.look(devices));
    interfaces = new Interfaces(devices.all());
    listedLans =
        lan == null ? interfaces.all().stream().filter(this::isListed).toList() : List.of();
    if (link.mode() == Mode.UPLINK && wan().isPresent() && wan().device().isBridge()) {
      throw new BadInputException(wan + " is a bridge. Name its port that is the uplink");
    }
    needsBridge |= bridgeIndex() != 0;
  }

  NamedPort lan() {
    return requireNonNull(lan);
  }

  NamedPort wan() {
    return requireNonNull(wan);
  }

  Interfaces interfaces() {
    return interfaces;
  }

  /** Whether a router has just one LAN, which is then required. */
  boolean hasOneLan() {
    return lan != null;
  }

  /** A router's LANs that are here, less any whose frames pass another of them too. */
  List<Device> lans() {
    if (lan != null) {
      return lan.isPresent() ? List.of(lan.device()) : List.of();
    }
    Set<Integer> listed = listedLans.stream().map(Device::index).collect(toSet());
    return listedLans.stream()
        .filter(device -> !listed.contains(device.masterIndex()))
        .filter(d -> interfaces.parentOf(d).filter(p -> listed.contains(p.index())).isEmpty())
        .toList();
  }

  /** Null while a port is missing, or the bridge is. */
  @Nullable Placement placement(int threads) {
    List<NamedPort> anchors = isWire() || wan == null ? required : List.of(wan);
    if (!anchors.stream().allMatch(NamedPort::isPresent) || isWaitingForBridge()) {
      return null;
    }
    Kind kind =
        switch (link.mode()) {
          case WIRE, BRIDGE -> needsBridge ? Kind.BRIDGE : Kind.BARE_WIRE;
          case ROUTER -> wan == null ? Kind.ROUTER : Kind.ROUTER_WITH_WAN;
          case UPLINK -> Kind.UPLINK;
        };
    return new Placement(
        kind, anchors.stream().map(port -> identity(port, kind, threads)).toList(), bridgeIndex());
  }

  /** With even one port in a bridge, a bare wire would go round what that bridge decides. */
  boolean isWaitingForBridge() {
    return canBeBridged()
        && bridgeIndex() == 0
        && (needsBridge || required.stream().anyMatch(port -> bridgeOf(port) != 0));
  }

  boolean failsOpen() {
    return !isWire() || needsBridge;
  }

  /** The longest frame that can arrive, or 0 while that is unknown. */
  int frameLengthBytes() {
    List<NamedPort> bounds = isWire() || wan == null ? required : List.of(wan);
    if (!bounds.stream().allMatch(NamedPort::isPresent)) {
      return 0;
    }
    Stream<Integer> mtus =
        bounds.isEmpty()
            ? Stream.concat(Stream.of(ETHERNET_MTU_BYTES), lans().stream().map(Device::mtuBytes))
            : bounds.stream().map(port -> port.device().mtuBytes());
    return mtus.reduce(0, Math::max) + HEADER_AND_TWO_TAGS_BYTES;
  }

  /** The one port by which all of a direction's frames leave Weir, if there is one. */
  @Nullable NamedPort exit(Direction direction) {
    if (isWire()) {
      return direction == Direction.UP ? wan : lan;
    }
    if (wan == null) {
      return lan;
    }
    return direction == Direction.UP || link.mode() == Mode.UPLINK ? wan : null;
  }

  /** A row for each listed LAN that is here, and each that is missing and no pattern. */
  List<PortState> listedStates() {
    List<PortState> states = new ArrayList<>();
    for (Device device : listedLans) {
      Status status = NamedPort.statusOf(device);
      states.add(new PortState("lan", device.name(), "packet", status, device.mtuBytes()));
    }
    for (Port port : lan == null ? link.lans() : List.<Port>of()) {
      if (!port.isPattern() && listedLans.stream().noneMatch(d -> port.matches(d.name()))) {
        states.add(new PortState("lan", port.name(), "packet", Status.MISSING, 0));
      }
    }
    return states;
  }

  private boolean isWire() {
    return link.mode() == Mode.WIRE || link.mode() == Mode.BRIDGE;
  }

  private Port checkKind(String side, Port port) {
    if (!isWire() && port.kind() != Port.Kind.PACKET) {
      String mode = link.mode() == Mode.ROUTER ? "router" : "uplink";
      throw new BadInputException(
          "link." + side + ": " + mode + " mode needs a plain interface name");
    }
    if (link.mode() == Mode.BRIDGE && port.kind() == Port.Kind.TAP) {
      throw new BadInputException("link." + side + ": a tap: port needs link.mode = wire");
    }
    return port;
  }

  private boolean isListed(Device device) {
    return (device.isEthernet() || device.isIpOnly())
        && !DivertDevice.isOne(device)
        && (wan == null || !wan.name().equals(device.name()))
        && link.lans().stream().anyMatch(port -> port.matches(device.name()));
  }

  private boolean canBeBridged() {
    return isWire() && required.stream().allMatch(p -> p.isPresent() && p.kind() != Port.Kind.TAP);
  }

  private int bridgeIndex() {
    return canBeBridged() && bridgeOf(lan()) == bridgeOf(wan()) ? bridgeOf(lan()) : 0;
  }

  private int bridgeOf(NamedPort port) {
    int master = port.device().masterIndex();
    return interfaces.find(master).filter(Device::isBridge).isPresent() ? master : 0;
  }

  private static PortIdentity identity(NamedPort port, Kind kind, int threads) {
    boolean mustBeUp =
        port.kind() == Port.Kind.XDP
            || (port.kind() == Port.Kind.PACKET && kind == Kind.BARE_WIRE && threads > 1);
    Device device = port.device();
    return new PortIdentity(device.index(), device.mtuBytes(), device.isUp() || !mustBeUp);
  }

  @Override
  public void close() {
    required.forEach(NamedPort::close);
  }
}
