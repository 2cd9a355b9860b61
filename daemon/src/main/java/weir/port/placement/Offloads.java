package weir.port.placement;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.linux.Ethtool;
import weir.port.host.HarmfulOffload;

/**
 * Switches off the few offloads that would alter or withhold frames. All others stay on, and the
 * check of the host warns of any that cannot be switched.
 */
final class Offloads {
  private static final Logger LOG = LoggerFactory.getLogger(Offloads.class);

  private Offloads() {}

  static void prepare(NamedPort side) {
    var ethtool = new Ethtool(side.device().name());
    for (HarmfulOffload offload : HarmfulOffload.on(side.kind())) {
      if (ethtool.isOn(offload.feature()) && ethtool.switchOff(offload.feature())) {
        LOG.info("{}: switched {} off, because it {}", side, offload.feature(), offload.effect());
      }
    }
  }
}
