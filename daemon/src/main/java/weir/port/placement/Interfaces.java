package weir.port.placement;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import weir.linux.Device;

/** The host's interfaces at one moment, and how they are stacked. */
final class Interfaces {
  /** Their frames pass the hooks of the interface below as well. A tunnel's are wrapped by then. */
  private static final Set<String> STACKED_KINDS = Set.of("vlan", "macvlan", "macvtap", "ipvlan");

  private final List<Device> all;
  private final Map<Integer, Device> byIndex;
  private final Map<Integer, List<Device>> byMaster;

  Interfaces(List<Device> all) {
    this.all = all;
    byIndex = all.stream().collect(toMap(Device::index, d -> d, (first, again) -> again));
    byMaster = all.stream().collect(groupingBy(Device::masterIndex));
  }

  List<Device> all() {
    return all;
  }

  Optional<Device> find(int index) {
    return Optional.ofNullable(byIndex.get(index));
  }

  /** The interface that a VLAN or the like is made on. */
  Optional<Device> parentOf(Device device) {
    return STACKED_KINDS.contains(device.kind()) ? find(device.lowerIndex()) : Optional.empty();
  }

  /** The interface, and all that carry its frames, at any depth. */
  Stream<Device> withBelow(Device device) {
    return Stream.concat(
        Stream.of(device),
        Stream.concat(membersOf(device).stream(), parentOf(device).stream())
            .flatMap(this::withBelow));
  }

  /**
   * Where an interface's frames arrive untouched. On a bridge those are its ports: by the time that
   * a frame reaches the bridge itself, br_netfilter has run DNAT on it, and would not do so again.
   */
  List<Device> entrancesOf(Device device) {
    return device.isBridge() ? membersOf(device) : List.of(device);
  }

  Set<String> macs() {
    return all.stream().filter(Device::isEthernet).map(Device::macHex).collect(toSet());
  }

  private List<Device> membersOf(Device master) {
    return byMaster.getOrDefault(master.index(), List.of());
  }
}
