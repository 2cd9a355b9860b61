package weir.port.placement;

import static weir.port.PortState.Status.UP;

import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.linux.Device;
import weir.linux.Devices;
import weir.policy.Link.Port;
import weir.policy.PlainText;
import weir.port.PortState;

/** What the operator should know about the ports. Each thing is said once, and not once a look. */
public final class PortWarnings {
  private static final Logger LOG = LoggerFactory.getLogger(PortWarnings.class);
  private static final Set<String> SHAPING_QDISCS = Set.of("htb", "hfsc", "tbf", "cake", "netem");

  private final Set<String> said = new HashSet<>();
  private List<PortState> lastStates = List.of();
  private String lastPlacement = "";

  public void waiting(String missing, long seconds) {
    warnOnce(missing + ". Waiting up to " + seconds + " s for it");
  }

  void built(Placement layout, List<NamedPort> sides, Devices devices) {
    Optional<Device> bridge = devices.find(layout.bridgeIndex());
    String placement = placement(layout, sides, bridge);
    if (!placement.equals(lastPlacement)) {
      LOG.info("{}", PlainText.of(placement));
      lastPlacement = placement;
    }
    if (bridge.isPresent() && !bridge.get().isUp()) {
      warnOnce(
          "nothing crosses until the bridge is up: ip link set " + bridge.get().name() + " up");
    }
    if (sides.stream().map(side -> side.device().mtuBytes()).distinct().count() > 1) {
      warnOnce(
          "the MTUs differ (%s %d, %s %d): frames that fit only one port are dropped as too_long"
              .formatted(
                  sides.get(0).name(),
                  sides.get(0).device().mtuBytes(),
                  sides.get(1).name(),
                  sides.get(1).device().mtuBytes()));
    }
    for (NamedPort side : sides) {
      if (SHAPING_QDISCS.contains(side.device().qdisc())) {
        warnOnce(
            "%s has the qdisc %s, which shapes after Weir. To remove it: tc qdisc del dev %s root"
                .formatted(side, side.device().qdisc(), side.name()));
      }
      if (!layout.isRouter() && !layout.isBridged() && side.kind() != Port.Kind.TAP) {
        sharedWithTheHost(side, devices);
      }
    }
  }

  void states(List<PortState> states) {
    for (PortState state : states) {
      if (!lastStates.contains(state)) {
        String port = PlainText.of(state.side() + " port " + state.name());
        if (state.status() == UP) {
          LOG.info("{} is up: type {}, MTU {}", port, state.type(), state.mtuBytes());
        } else {
          LOG.warn("{} {}; shaping resumes when it is back", port, trouble(state.status()));
        }
      }
    }
    lastStates = states;
  }

  synchronized void tooLong(NamedPort side, int lengthBytes) {
    if (said.add("too long for " + side + side.device().mtuBytes())) {
      warnOnce(
          ("%s cannot send a frame of %d bytes at MTU %d; such frames are dropped as too_long. QinQ"
                  + " needs 8 bytes more than the customers' MTU. To allow it: ip link set %s mtu %d")
              .formatted(
                  side, lengthBytes, side.device().mtuBytes(), side.name(), lengthBytes - 14));
    }
  }

  public void failed(RuntimeException failure) {
    warnOnce("cannot follow a change of the ports, and will keep trying: " + failure.getMessage());
  }

  private static String placement(
      Placement layout, List<NamedPort> sides, Optional<Device> bridge) {
    if (layout.isRouter()) {
      return "router mode: if Weir stops, the kernel forwards unshaped";
    }
    if (bridge.isPresent()) {
      return "both ports are in the bridge %s: if Weir stops, it forwards unshaped"
          .formatted(bridge.get().name());
    }
    if (sides.stream().anyMatch(side -> side.kind() == Port.Kind.TAP)) {
      return "a TAP port has no bridge to fall back on: traffic stops if Weir does";
    }
    return "the ports are not in one bridge, so traffic stops if Weir does. To fail open, put both"
        + " in a kernel bridge";
  }

  private void sharedWithTheHost(NamedPort side, Devices devices) {
    int index = side.device().index();
    if (devices.addresses().stream().anyMatch(a -> a.deviceIndex() == index && !a.isLinkLocal())) {
      warnOnce(
          side
              + " has an address of its own, so this host may answer or route the frames that Weir"
              + " passes on. Move the address to a bridge, or use link.mode = router");
    }
    devices
        .find(side.device().masterIndex())
        .ifPresent(
            master ->
                warnOnce(
                    "%s belongs to %s, which may forward a second copy of its frames"
                        .formatted(side, master.name())));
  }

  private static String trouble(PortState.Status status) {
    return switch (status) {
      case MISSING -> "is gone";
      case NO_CARRIER -> "has no carrier";
      case DOWN, UP -> "is " + status.key();
    };
  }

  public synchronized void warnOnce(String message) {
    if (said.add(message)) {
      LOG.warn("{}", PlainText.of(message));
    }
  }
}
