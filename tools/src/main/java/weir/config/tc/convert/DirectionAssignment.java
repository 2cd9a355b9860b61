package weir.config.tc.convert;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.config.tc.ImportNotes;
import weir.config.tc.state.TcDevice;
import weir.config.tc.state.TcState;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Link;
import weir.policy.Origin;
import weir.policy.RateText;
import weir.policy.Rates;

/** Decides which interface shapes which direction, and so what the link is. */
public final class DirectionAssignment {
  /** Stands in for the rate of a direction that tc does not bound. */
  private static final long OPEN_LINK_BPS = 10_000_000_000L;

  private final Map<Direction, ShapedDirection> shapings = new EnumMap<>(Direction.class);
  private final Origin origin;
  private final ImportNotes notes;

  public DirectionAssignment(
      TcState setup, @Nullable String upDevice, Origin origin, ImportNotes notes) {
    this.origin = origin;
    this.notes = notes;
    List<ShapedDirection> all = new ArrayList<>();
    Map<String, String> feeders = new HashMap<>();
    for (TcDevice device : setup.devices()) {
      var ingress = new Ingress(device, origin);
      ingress.redirectDevices(notes).forEach(ifb -> feeders.put(ifb, device.name));
      HtbTree.read(device, notes).ifPresent(all::add);
      ingress.policing(notes).ifPresent(all::add);
    }
    if (upDevice != null && all.stream().noneMatch(shaping -> isOn(shaping, upDevice))) {
      throw new BadInputException(
          origin, "--up-dev names " + upDevice + ", which has no HTB class here");
    }
    // The surest go first, and leave the other direction to the rest.
    all.sort(
        Comparator.comparing((ShapedDirection shaping) -> !isOn(shaping, upDevice))
            .thenComparing(ShapedDirection::isIngress)
            .thenComparing(shaping -> -Math.abs(downVotes(shaping))));
    for (ShapedDirection shaping : all) {
      String feeder = feeders.remove(shaping.device());
      Direction direction = isOn(shaping, upDevice) ? UP : directionOf(shaping, upDevice != null);
      if (shapings.putIfAbsent(direction, feeder == null ? shaping : shaping.onIngressOf(feeder))
          != null) {
        notes.add(
            shaping.origin(),
            "%s is left out: it too shapes %s traffic, and one Weir shapes one link"
                .formatted(shaping.device(), direction.key()));
      }
    }
    feeders.forEach(
        (ifb, feeder) ->
            notes.add(origin, feeder + " redirects to " + ifb + ", which has no HTB class here"));
  }

  public Map<Direction, ShapedDirection> shapings() {
    return shapings;
  }

  public Link link() {
    String lan = port("lan", DOWN, "");
    String wan = port("wan", UP, lan);
    return new Link(
        Link.Mode.WIRE,
        new Link.Port(Link.Port.Kind.PACKET, lan),
        new Link.Port(Link.Port.Kind.PACKET, wan),
        new Rates(rateBps(DOWN), rateBps(UP)),
        Link.Overhead.NONE);
  }

  private static boolean isOn(ShapedDirection shaping, @Nullable String device) {
    return !shaping.isIngress() && shaping.device().equals(device);
  }

  /** Downloads are told apart by destination and uploads by source. */
  private static int downVotes(ShapedDirection shaping) {
    int votes = 0;
    for (ShapedDirection.LeafRule rule : shaping.rules()) {
      votes += FilterSelectors.namesCustomer(rule.condition(), DOWN) ? 1 : 0;
      votes -= FilterSelectors.namesCustomer(rule.condition(), UP) ? 1 : 0;
    }
    return votes;
  }

  private Direction directionOf(ShapedDirection shaping, boolean isUpGiven) {
    int votes = downVotes(shaping);
    if (isUpGiven || votes != 0) {
      return isUpGiven || votes > 0 ? DOWN : UP;
    }
    Direction free = shapings.containsKey(DOWN) ? UP : DOWN;
    if (shapings.isEmpty()) {
      notes.add(
          shaping.origin(),
          "no address tells which way %s shapes, so it was taken as down. If it is up, add --up-dev %s"
              .formatted(shaping.device(), shaping.device()));
    }
    return free;
  }

  /** A port is where one direction leaves and the other enters. */
  private String port(String key, Direction leaving, String taken) {
    Optional<String> known =
        shapings.entrySet().stream()
            .filter(side -> (side.getKey() == leaving) != side.getValue().isIngress())
            .map(side -> side.getValue().device())
            .filter(name -> name.matches("\\w[\\w.-]{0,14}") && !name.matches("ifb.*"))
            .filter(name -> !name.equals(taken))
            .findFirst();
    if (known.isEmpty()) {
      notes.add(
          origin,
          "the input does not name the %s port: set link.%s%s"
              .formatted(key, key, leaving == UP ? ", or link.mode = router in its place" : ""));
    }
    return known.orElse(key.equals(taken) ? key + "0" : key);
  }

  private long rateBps(Direction direction) {
    ShapedDirection shaping = shapings.get(direction);
    if (shaping != null && shaping.linkBps() > 0) {
      return MergedTree.accepted(shaping.linkBps(), shaping.origin(), notes);
    }
    long otherBps = shapings.values().stream().mapToLong(ShapedDirection::linkBps).max().orElse(0);
    long rateBps = MergedTree.accepted(Math.max(OPEN_LINK_BPS, otherBps), origin, notes);
    notes.add(
        origin,
        "no class bounds the %s direction, so link.rate.%s is %s. Set it to the link's real rate"
            .formatted(direction.key(), direction.key(), RateText.format(rateBps)));
    return rateBps;
  }
}
