package weir.port.placement;

import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.linux.Ethtool;
import weir.policy.Link.Port;

/** Switches off the few offloads that would alter or withhold frames. All others stay on. */
final class Offloads {
  private static final Logger LOG = LoggerFactory.getLogger(Offloads.class);

  private record HarmfulOffload(String feature, String effect) {}

  private static final List<HarmfulOffload> TO_ANY_PORT =
      List.of(
          new HarmfulOffload("rx-lro", "merges frames beyond recovery"),
          new HarmfulOffload("rx-fcs", "leaves four bytes of checksum on each frame"),
          new HarmfulOffload("rx-all", "lets damaged frames in"),
          new HarmfulOffload("rx-vlan-filter", "may discard tagged frames"),
          new HarmfulOffload("rx-vlan-stag-filter", "may discard 802.1ad frames"));

  private static final List<HarmfulOffload> TO_XDP =
      List.of(
          new HarmfulOffload("rx-vlan-hw-parse", "hides VLAN tags from XDP"),
          new HarmfulOffload("rx-vlan-stag-hw-parse", "hides 802.1ad tags from XDP"));

  private Offloads() {}

  static void prepare(NamedPort side) {
    var ethtool = new Ethtool(side.device().name());
    TO_ANY_PORT.forEach(harm -> switchOff(ethtool, side, harm));
    if (side.kind() == Port.Kind.XDP) {
      TO_XDP.forEach(harm -> switchOff(ethtool, side, harm));
    }
  }

  private static void switchOff(Ethtool ethtool, NamedPort side, HarmfulOffload harm) {
    if (!ethtool.isOn(harm.feature())) {
      return;
    }
    if (ethtool.switchOff(harm.feature())) {
      LOG.info("{}: switched {} off, because it {}", side, harm.feature(), harm.effect());
    } else {
      LOG.warn("{}: cannot switch {} off, and it {}", side, harm.feature(), harm.effect());
    }
  }
}
