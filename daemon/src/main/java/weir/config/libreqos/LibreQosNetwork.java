package weir.config.libreqos;

import static weir.policy.Wording.quote;

import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.TextFile;
import weir.config.Values;
import weir.config.table.CellText;
import weir.policy.BadInputException;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Wording;

/** LibreQoS's {@code network.json} as groups, and the places of circuits among them. */
public final class LibreQosNetwork {
  private static final Pattern NUMBER =
      Pattern.compile("-?\\d{1,20}(\\.\\d{1,20})?([eE][-+]?\\d{1,2})?");

  /** A node, and the group that holds its circuits: its own or, if it is virtual, an ancestor. */
  private record Place(Origin origin, @Nullable String group) {}

  private final Path file;
  private final boolean exists;
  private final Problems problems;
  private final Map<String, Group> groups = new LinkedHashMap<>();
  private final Map<String, Place> places = new HashMap<>();
  private final Map<String, String> namesById = new HashMap<>();
  private final Map<String, String> namesByAlias = new HashMap<>();
  private boolean hasWarnedOfAbsence;

  private LibreQosNetwork(Path file, Problems problems) {
    this.file = file;
    this.exists = Files.isRegularFile(file);
    this.problems = problems;
  }

  public static Path beside(Path shapedDevices) {
    return shapedDevices.resolveSibling("network.json");
  }

  /** A file that is not there is a flat network. */
  public static LibreQosNetwork read(Path file, Problems problems) {
    var network = new LibreQosNetwork(file, problems);
    if (network.exists) {
      for (var node :
          LibreQosNode.parse(file.toString(), TextFile.read(file, problems), problems)) {
        network.add(node, List.of());
      }
    }
    return network;
  }

  /** The name of the node that a row means, or null. An id outranks a name. */
  @Nullable String nodeFor(String anchorId, String parentId, String parent, Origin row) {
    String name = namesById.getOrDefault(anchorId, namesById.get(parentId));
    if (name == null) {
      name = namesByAlias.get(parent);
    }
    if (name != null || CellText.saysNothing(parent)) {
      return name;
    }
    if (!exists && !hasWarnedOfAbsence) {
      hasWarnedOfAbsence = true;
      problems.warn(
          "missing networks", row, () -> "there is no " + file + ", so parent nodes are ignored");
    } else if (!places.isEmpty()) {
      problems.warn("rows whose parent node is unknown", row, () -> unknownNode(parent));
    }
    return null;
  }

  /** Puts circuits that name their nodes into groups. */
  List<Session> place(List<Session> circuits) {
    Set<String> clashes =
        circuits.stream()
            .map(Session::name)
            .filter(groups::containsKey)
            .collect(Collectors.toSet());
    if (groups.containsKey(Session.DEFAULT_NAME) || !clashes.isEmpty()) {
      rename(clashes);
    }
    List<Session> placed = new ArrayList<>(circuits.size());
    for (Session c : circuits) {
      Place place = places.get(c.parent());
      String group = place == null ? null : place.group();
      placed.add(
          new Session(
              c.name(),
              c.label(),
              group,
              c.share(),
              c.selectors(),
              null,
              c.treatment(),
              c.origin()));
    }
    return placed;
  }

  public List<Group> groups() {
    return List.copyOf(groups.values());
  }

  /** LibreQoS lets a node and a circuit have one name. Weir does not, so the node gives way. */
  private void rename(Set<String> circuits) {
    List<Group> before = groups();
    groups.clear();
    for (Group group : before) {
      String name = renamed(group.name(), circuits);
      String parent = group.parent() == null ? null : renamed(group.parent(), circuits);
      groups.put(name, new Group(name, parent, group.share(), group.origin()));
      if (!name.equals(group.name())) {
        problems.warn(
            "renamed nodes",
            group.origin(),
            () ->
                "a session is called " + quote(group.name()) + ", so this node is " + quote(name));
      }
    }
    places.replaceAll(
        (name, place) ->
            place.group() == null
                ? place
                : new Place(place.origin(), renamed(place.group(), circuits)));
  }

  private static String renamed(String node, Set<String> circuits) {
    return circuits.contains(node) || node.equals(Session.DEFAULT_NAME) ? node + " (node)" : node;
  }

  private void add(LibreQosNode node, List<Group> ancestors) {
    String name;
    try {
      name = Values.name(node.name());
    } catch (BadInputException e) {
      problems.error(node.origin(), e::getMessage);
      return;
    }
    Place first = places.get(name);
    if (first != null) {
      problems.error(
          node.origin(),
          "the node " + quote(name) + " is also at " + first.origin() + "; rename one");
      return;
    }
    List<Group> path = new ArrayList<>(ancestors);
    if (!node.text("virtual").equalsIgnoreCase("true")
        && !node.text("type").equalsIgnoreCase("virtual")) {
      Group group = group(name, node, ancestors);
      groups.put(name, group);
      path.add(group);
    }
    places.put(
        name, new Place(node.origin(), path.isEmpty() ? null : path.get(path.size() - 1).name()));
    namesByAlias.put(name, name);
    remember(namesById, node.text("id"), name);
    remember(namesByAlias, node.text("name"), name);
    remember(namesByAlias, node.text("active_attachment_name"), name);
    node.children().forEach(child -> add(child, path));
  }

  private static void remember(Map<String, String> names, String key, String name) {
    if (!key.isEmpty()) {
      names.putIfAbsent(key, name);
    }
  }

  /** A node that is too deep moves up and takes its ancestors' caps along, as in LibreQoS. */
  private Group group(String name, LibreQosNode node, List<Group> ancestors) {
    Rates max = rates(node, "BandwidthMbps", Rates.UNLIMITED_BPS);
    int depth = Math.min(ancestors.size(), Limits.MAX_GROUP_DEPTH - 1);
    for (Group skipped : ancestors.subList(depth, ancestors.size())) {
      max = lower(max, skipped.share().max());
    }
    String parent = depth == 0 ? null : ancestors.get(depth - 1).name();
    if (depth < ancestors.size()) {
      problems.warn(
          "nodes that are too deep",
          node.origin(),
          () ->
              "%s is deeper than %d groups, so it moves up into \"%s\""
                  .formatted(quote(name), Limits.MAX_GROUP_DEPTH, parent));
    }
    Rates min = lower(rates(node, "BandwidthMbpsMin", 0), max);
    return new Group(name, parent, new Share(min, max, 1), node.origin());
  }

  private Rates rates(LibreQosNode node, String keySuffix, long unsetBps) {
    return new Rates(
        rate(node, "download" + keySuffix, unsetBps), rate(node, "upload" + keySuffix, unsetBps));
  }

  /** Integrations write huge numbers for "no limit", and zero or less means the same. */
  private long rate(LibreQosNode node, String key, long unsetBps) {
    LibreQosNode.Value value = node.values().get(key.toLowerCase(Locale.ROOT));
    if (value == null || value.text().isEmpty()) {
      return unsetBps;
    }
    try {
      if (!NUMBER.matcher(value.text()).matches()) {
        throw new BadInputException(quote(value.text()) + " is not a number of Mbit/s");
      }
      var mbps = new BigDecimal(value.text());
      boolean isUnset = mbps.signum() <= 0 || mbps.doubleValue() * 1e6 > Limits.MAX_RATE_BPS;
      return isUnset ? unsetBps : RateText.bps(value.text(), mbps, 1_000_000);
    } catch (BadInputException e) {
      problems.error(value.origin(), key + ": " + e.getMessage());
      return unsetBps;
    }
  }

  private static Rates lower(Rates a, Rates b) {
    return new Rates(Math.min(a.downBps(), b.downBps()), Math.min(a.upBps(), b.upBps()));
  }

  private String unknownNode(String parent) {

    return "there is no node %s in %s, so the circuit has no parent%s"
        .formatted(quote(parent), file, Wording.hint(parent, places.keySet()));
  }
}
