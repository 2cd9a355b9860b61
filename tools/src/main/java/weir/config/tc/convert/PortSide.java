package weir.config.tc.convert;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import weir.config.tc.convert.ShapedDirection.LeafRule;
import weir.config.tc.state.QdiscOptions;
import weir.config.tc.state.TcDevice.Qdisc;
import weir.policy.Direction;

/** One interface with what shapes it, and the signs of whether it faces customers or the uplink. */
final class PortSide {
  final String name;

  /** Of its egress, and of its ingress through an ifb device or by policers. */
  final List<ShapedDirection> shapings = new ArrayList<>();

  /** The filters that say that it faces the customers, less those that say otherwise. */
  private int egressVotes;

  private int ingressVotes;

  /** The direction of what leaves the interface, and whether the signs settle that. */
  record Verdict(Direction egress, boolean isSure) {}

  PortSide(String name) {
    this.name = name;
  }

  /** Downloads are told apart by destination and uploads by source. */
  void add(ShapedDirection shaping) {
    shapings.add(shaping);
    for (LeafRule rule : shaping.rules()) {
      int down = FilterSelectors.namesCustomer(rule.condition(), DOWN) ? 1 : 0;
      down -= FilterSelectors.namesCustomer(rule.condition(), UP) ? 1 : 0;
      egressVotes += shaping.isIngress() ? 0 : down;
      ingressVotes -= shaping.isIngress() ? down : 0;
    }
  }

  boolean isShapedBothWays() {
    return shapings.stream().map(ShapedDirection::isIngress).distinct().count() == 2;
  }

  /** The more, the more filters agree. */
  int strength() {
    return Math.abs(egressVotes + ingressVotes);
  }

  /** Empty if there is no sign at all. */
  Optional<Verdict> verdict(boolean isAlone) {
    int egress = egressVotes;
    int ingress = ingressVotes;
    if (isAlone && isShapedBothWays() && egress > 0 && ingress == 0 && !namesPrivateHosts()) {
      // On an uplink, a destination is a far host that some rule favours among ports and protocols.
      int filters =
          shapings.stream().filter(s -> !s.isIngress()).mapToInt(s -> s.rules().size()).sum();
      return Optional.of(new Verdict(2 * egress > filters ? DOWN : UP, false));
    } else if (egress + ingress != 0) {
      Direction voted = egress + ingress > 0 ? DOWN : UP;
      boolean isSure = (long) egress * ingress >= 0 && byName().orElse(voted) == voted;
      return Optional.of(new Verdict(voted, isSure));
    }
    int cakes = shapings.stream().mapToInt(PortSide::lanVotesOfCake).sum();
    if (cakes != 0) {
      return Optional.of(new Verdict(cakes > 0 ? DOWN : UP, true));
    }
    boolean isUplinksKind =
        isAlone && shapings.stream().anyMatch(s -> s.isIngress() || s.limits().isEmpty());
    return byName()
        .or(() -> isUplinksKind ? Optional.of(UP) : Optional.empty())
        .map(likely -> new Verdict(likely, false));
  }

  private Optional<Direction> byName() {
    if (name.matches("(?i).*(lan|br-)(?<!wlan|vlan).*")) {
      return Optional.of(DOWN);
    }
    return name.matches("(?i).*(wan|dsl|uplink).*|ppp0") ? Optional.of(UP) : Optional.empty();
  }

  private boolean namesPrivateHosts() {
    return shapings.stream()
        .flatMap(shaping -> shaping.rules().stream())
        .anyMatch(rule -> FilterSelectors.namesPrivateAddress(rule.condition(), DOWN));
  }

  /** CAKE is told which end of a packet is the local host, and that it is behind the bottleneck. */
  private static int lanVotesOfCake(ShapedDirection shaping) {
    int down = 0;
    for (Qdisc cake : shaping.queues().values()) {
      QdiscOptions options = cake.options();
      down += options.isForIngress || options.flowMode.endsWith("dsthost") ? 1 : 0;
      down -= options.flowMode.endsWith("srchost") ? 1 : 0;
    }
    return shaping.isIngress() ? -down : down;
  }
}
