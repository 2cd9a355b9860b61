package weir.config.tc.convert;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.config.account.ImportNotes;
import weir.config.tc.state.TcDevice;
import weir.config.tc.state.TcState;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Link;
import weir.policy.Link.Overhead;
import weir.policy.Origin;
import weir.policy.RateText;
import weir.policy.Rates;

/** Decides which interface shapes which direction, and so what the link is. */
public final class DirectionAssignment {
  /** Stands in for the rate of a direction that tc does not bound. */
  private static final long OPEN_LINK_BPS = 10_000_000_000L;

  private final Map<Direction, ShapedDirection> shapings = new EnumMap<>(Direction.class);
  private final Map<String, Direction> egresses = new HashMap<>();
  private final Origin origin;
  private final ImportNotes notes;

  /**
   * Reads every interface.
   *
   * @param given the direction of what leaves an interface, where the operator has said
   */
  public DirectionAssignment(
      TcState setup, Map<String, Direction> given, Origin origin, ImportNotes notes) {
    this.origin = origin;
    this.notes = notes;
    Map<String, Direction> said = new HashMap<>(given);
    List<PortSide> ports = ports(setup, said);
    said.forEach(
        (name, way) -> {
          if (ports.stream().noneMatch(port -> port.name.equals(name))) {
            throw new BadInputException(
                origin, "--%s-dev names %s, which shapes nothing here".formatted(way.key(), name));
          }
        });
    // The surest go first, and leave the other direction to the rest.
    boolean isAlone = ports.size() == 1;
    boolean hasClasses = setup.devices().stream().anyMatch(device -> !device.classes.isEmpty());
    ports.sort(
        Comparator.comparing((PortSide port) -> !said.containsKey(port.name))
            .thenComparing(
                port -> !port.verdict(isAlone).map(PortSide.Verdict::isSure).orElse(false))
            .thenComparing(port -> -port.strength())
            .thenComparing(port -> port.verdict(isAlone).isEmpty()));
    for (PortSide port : ports) {
      Direction egress = said.get(port.name);
      if (egress == null && said.size() == 1) {
        egress = opposite(said.values().iterator().next());
      }
      egresses.put(port.name, egress == null ? egressOf(port, isAlone, hasClasses) : egress);
    }
    ports.stream()
        .flatMap(port -> port.shapings.stream())
        .sorted(Comparator.comparing(ShapedDirection::isIngress))
        .forEach(this::assign);
  }

  public Map<Direction, ShapedDirection> shapings() {
    return shapings;
  }

  /** On one interface that faces the uplink, Weir stands where tc stood. */
  public Link link() {
    boolean isUplink =
        shapings.values().stream().map(ShapedDirection::device).distinct().count() == 1
            && shapings.entrySet().stream()
                .allMatch(side -> (side.getKey() == UP) != side.getValue().isIngress());
    String lan = isUplink ? "" : port("lan", DOWN, "");
    var wan = new Link.Port(Link.Port.Kind.PACKET, port("wan", UP, lan));
    return new Link(
        isUplink ? Link.Mode.UPLINK : Link.Mode.WIRE,
        isUplink ? List.of() : List.of(new Link.Port(Link.Port.Kind.PACKET, lan)),
        wan,
        new Rates(rateBps(DOWN), rateBps(UP)),
        overhead(),
        false);
  }

  /**
   * What an ifb device shapes belongs to the port that feeds it, and so does what is said of it.
   */
  private List<PortSide> ports(TcState setup, Map<String, Direction> said) {
    List<ShapedDirection> all = new ArrayList<>();
    Map<String, String> feeders = new LinkedHashMap<>();
    for (TcDevice device : setup.devices()) {
      var ingress = new Ingress(device, origin);
      ingress.redirectDevices(notes).forEach(ifb -> feeders.put(ifb, device.name));
      HtbTree.read(device, notes).ifPresent(all::add);
      ingress.policing(notes).ifPresent(all::add);
    }
    List<String> names = all.stream().map(ShapedDirection::device).distinct().toList();
    List<String> withIngress =
        setup.devices().stream()
            .filter(device -> device.hasIngress)
            .map(device -> device.name)
            .toList();
    if (feeders.isEmpty() && withIngress.size() == 1) {
      // A listing of qdiscs alone lacks the filter that feeds the ifb device.
      names.stream()
          .filter(name -> name.startsWith("ifb") && !withIngress.contains(name))
          .limit(1)
          .forEach(ifb -> feeders.put(ifb, withIngress.get(0)));
    }
    Map<String, PortSide> ports = new LinkedHashMap<>();
    for (ShapedDirection shaping : all) {
      String feeder = shaping.isIngress() ? null : feeder(shaping.device(), names, feeders);
      if (feeder != null && said.containsKey(shaping.device())) {
        said.put(feeder, opposite(Objects.requireNonNull(said.remove(shaping.device()))));
      }
      ShapedDirection placed = feeder == null ? shaping : shaping.onIngressOf(feeder);
      ports.computeIfAbsent(placed.device(), PortSide::new).add(placed);
    }
    feeders.forEach(
        (ifb, feeder) ->
            notes.add(origin, feeder + " redirects to " + ifb + ", which shapes nothing here"));
    return new ArrayList<>(ports.values());
  }

  /** A listing may lack the device's name, or the filter that feeds it. */
  private static @Nullable String feeder(
      String device, List<String> shaped, Map<String, String> feeders) {
    String feeder = feeders.remove(device);
    if (feeder == null
        && device.startsWith("@")
        && feeders.size() == 1
        && !feeders.containsValue(device)) {
      String ifb = feeders.keySet().iterator().next();
      return shaped.contains(ifb) ? null : feeders.remove(ifb);
    }
    return feeder == null && device.matches("ifb4\\D.*")
        ? device.substring("ifb4".length())
        : feeder;
  }

  private Direction egressOf(PortSide port, boolean isAlone, boolean hasClasses) {
    Optional<PortSide.Verdict> verdict = port.verdict(isAlone);
    if (verdict.isPresent() && verdict.get().isSure()) {
      return verdict.get().egress();
    } else if (!egresses.isEmpty()) {
      Direction left = egresses.containsValue(DOWN) ? UP : DOWN;
      if (verdict.isEmpty() || verdict.get().egress() != left) {
        notes.add(
            port.shapings.get(0).origin(),
            "what leaves %s was taken as %s, since another interface has the other direction"
                .formatted(port.name, left.key()));
      }
      return left;
    }
    if (verdict.isEmpty() && !hasClasses) {
      throw new BadInputException(
          port.shapings.get(0).origin(),
          "which interface faces the uplink? Nothing here tells. If it is %s, add --up-dev %1$s, and otherwise --down-dev %1$s"
              .formatted(port.name));
    }
    Direction egress = verdict.map(PortSide.Verdict::egress).orElse(DOWN);
    notes.add(
        port.shapings.get(0).origin(),
        "does %s face the uplink or the customers? Nothing here settles it, so it was taken to face the %s, and what leaves it as %s. If that is wrong, add --%s-dev %1$s"
            .formatted(
                port.name,
                egress == UP ? "uplink" : "customers",
                egress.key(),
                opposite(egress).key()));
    return egress;
  }

  private void assign(ShapedDirection shaping) {
    Direction egress = egresses.getOrDefault(shaping.device(), DOWN);
    Direction direction = shaping.isIngress() ? opposite(egress) : egress;
    if (shapings.putIfAbsent(direction, shaping) != null) {
      notes.leftOut(
          shaping.origin(),
          "%s is left out: it too shapes %s traffic, and one Weir shapes one link"
              .formatted(shaping.device(), direction.key()));
    }
  }

  private static Direction opposite(Direction direction) {
    return direction == UP ? DOWN : UP;
  }

  /** The link has one. The uplink's is the one that people set with care. */
  private Overhead overhead() {
    Overhead overhead = Overhead.NONE;
    for (ShapedDirection shaping : shapings.values()) {
      overhead = shaping.overhead().equals(Overhead.NONE) ? overhead : shaping.overhead();
    }
    for (ShapedDirection shaping : shapings.values()) {
      if (!shaping.overhead().equals(overhead)) {
        notes.approximated(
            shaping.origin(), "link.overhead holds both ways, so this direction takes the other's");
      }
    }
    return overhead;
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
              .formatted(key, key, !taken.isEmpty() ? ", or link.mode = router in its place" : ""));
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
