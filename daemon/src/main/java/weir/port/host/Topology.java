package weir.port.host;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import weir.linux.Device;
import weir.linux.DeviceDetails;
import weir.policy.Link;
import weir.policy.Link.Mode;
import weir.policy.Link.Port;

/** This machine's interfaces at one moment, and those among them that a link names. */
final class Topology {
  /** An interface that is here, and the side that it is on: {@code lan} or {@code wan}. */
  record FoundPort(String side, Port port, Device device) {
    String name() {
      return device.name();
    }

    boolean is(Port.Kind kind) {
      return port.kind() == kind;
    }

    /** A daemon holds an abstract socket for each of its ports. */
    boolean hasDaemon() {
      String claim = " @weir/port/" + name();
      return ProcFiles.ofThread("net/unix").stream().anyMatch(line -> line.endsWith(claim));
    }

    @Override
    public String toString() {
      return side + " port " + name();
    }
  }

  /** A name or a pattern that no interface answers to. */
  record MissingPort(String side, Port port) {}

  /** The link of any other kind, such as a veth's, is a peer or a tunnel's way out. */
  private static final Set<String> STACKED_KINDS =
      Set.of("vlan", "macvlan", "macvtap", "ipvlan", "macsec", "dsa");

  private final Link link;
  private final List<Device> devices;
  private final Map<Integer, Device> byIndex;
  private final Map<Integer, List<Device>> byMaster;
  private final Map<Integer, DeviceDetails> details;
  private final List<FoundPort> ports = new ArrayList<>();
  private final List<MissingPort> missing = new ArrayList<>();

  Topology(Link link, List<Device> devices, Map<Integer, DeviceDetails> details) {
    this.link = link;
    this.devices = devices;
    this.details = details;
    byIndex = devices.stream().collect(toMap(Device::index, d -> d, (first, again) -> again));
    byMaster = devices.stream().collect(groupingBy(Device::masterIndex));
    Port wan = link.wan();
    List<Device> others =
        devices.stream().filter(d -> wan == null || !wan.matches(d.name())).toList();
    link.lans().forEach(lan -> find("lan", lan, others));
    if (wan != null) {
      find("wan", wan, devices);
    }
  }

  Link link() {
    return link;
  }

  List<Device> devices() {
    return devices;
  }

  List<FoundPort> ports() {
    return ports;
  }

  List<MissingPort> missing() {
    return missing;
  }

  DeviceDetails details(Device device) {
    return details.getOrDefault(device.index(), DeviceDetails.NONE);
  }

  /** Whether Weir passes frames from one port to another, as opposed to the kernel routing them. */
  boolean isBetweenTwoPorts() {
    return link.mode() == Mode.WIRE || link.mode() == Mode.BRIDGE;
  }

  /** A wire with even one port in a bridge waits for the other to join it. */
  boolean isBareWire() {
    return link.mode() == Mode.WIRE
        && (names(Port.Kind.TAP) || ports.stream().allMatch(p -> bridgeOf(p.device()).isEmpty()));
  }

  /** Whether the link names a port of this kind, be it here or not. */
  boolean names(Port.Kind kind) {
    return Stream.concat(link.lans().stream(), Stream.ofNullable(link.wan()))
        .anyMatch(port -> port.kind() == kind);
  }

  /** The one that holds both ports. */
  Optional<Device> bridge() {
    if (!isBetweenTwoPorts() || ports.size() != 2 || names(Port.Kind.TAP)) {
      return Optional.empty();
    }
    return bridgeOf(ports.get(0).device())
        .filter(bridge -> bridge.index() == ports.get(1).device().masterIndex());
  }

  Optional<Device> bridgeOf(Device device) {
    return master(device).filter(Device::isBridge);
  }

  Optional<Device> master(Device device) {
    return Optional.ofNullable(byIndex.get(device.masterIndex()));
  }

  List<Device> members(Device master) {
    return byMaster.getOrDefault(master.index(), List.of());
  }

  /** What carries a device's frames, at any depth: a VLAN's parent, a bond's or bridge's ports. */
  Stream<Device> below(Device device) {
    Device parent = STACKED_KINDS.contains(device.kind()) ? byIndex.get(device.lowerIndex()) : null;
    return Stream.concat(members(device).stream(), Stream.ofNullable(parent))
        .flatMap(this::withBelow);
  }

  Stream<Device> withBelow(Device device) {
    return Stream.concat(Stream.of(device), below(device));
  }

  OptionalInt mtuBytes() {
    return ports.stream().mapToInt(port -> port.device().mtuBytes()).max();
  }

  static boolean canBeRouted(Device device) {
    return device.isEthernet() || device.isIpOnly();
  }

  private void find(String side, Port port, List<Device> candidates) {
    List<Device> found =
        candidates.stream()
            .filter(d -> port.matches(d.name()))
            .filter(d -> !port.isPattern() || canBeRouted(d))
            .toList();
    found.forEach(device -> ports.add(new FoundPort(side, port, device)));
    if (found.isEmpty()) {
      missing.add(new MissingPort(side, port));
    }
  }
}
