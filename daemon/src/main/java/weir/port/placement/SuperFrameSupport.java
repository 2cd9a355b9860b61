package weir.port.placement;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.linux.Device;
import weir.linux.Ethtool;

/** The interfaces on which super-frames need care. */
final class SuperFrameSupport {
  private static final Logger LOG = LoggerFactory.getLogger(SuperFrameSupport.class);
  private static final String LRO = "rx-lro";

  private SuperFrameSupport() {}

  /**
   * Whether a packet socket cannot send them there. A VLAN whose parent inserts no tags has a
   * header of 18 bytes, as has whatever is stacked on it, and before Linux 6.1.191 and 6.12.111 the
   * socket looks for the IP header behind that.
   */
  static boolean refusesSuperFrames(Device port, Interfaces interfaces) {
    return !port.isBridge()
        && interfaces
            .withBelow(port)
            .filter(device -> device.kind().equals("vlan"))
            .anyMatch(vlan -> interfaces.parentOf(vlan).filter(p -> insertsTags(p)).isEmpty());
  }

  /** Such a frame says nothing of its kind. The kernel switches LRO off only where it forwards. */
  static void switchOffLro(NamedPort port) {
    var ethtool = new Ethtool(port.name());
    if (ethtool.isOn(LRO) && ethtool.switchOff(LRO)) {
      LOG.info("{}: switched {} off, because it merges frames beyond recovery", port, LRO);
    }
  }

  private static boolean insertsTags(Device parent) {
    var ethtool = new Ethtool(parent.name());
    return ethtool.isOn("tx-vlan-hw-insert") && ethtool.isOn("tx-vlan-stag-hw-insert");
  }
}
