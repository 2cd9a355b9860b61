package weir.config.libreqos;

import static weir.policy.ShareChange.lower;
import static weir.policy.Wording.quote;

import java.math.BigDecimal;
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
  private @Nullable DepthLimit levels;
  private boolean hasWarnedOfAbsence;

  private LibreQosNetwork(Path file, Problems problems) {
    this.file = file;
    this.exists = TextFile.isFile(file);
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
        network.add(node, null);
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
    if (levels == null || !clashes.isEmpty()) {
      levels = new DepthLimit(List.copyOf(groups.values()), problems);
    }
    List<Session> placed = new ArrayList<>(circuits.size());
    for (Session c : circuits) {
      Place place = places.get(c.parent());
      DepthLimit.Home home = levels.home(place == null ? null : place.group());
      Share share = c.share();
      if (!home.cap().equals(Rates.UNLIMITED)) {
        share = new Share(lower(share.min(), home.cap()), lower(share.max(), home.cap()), 1);
      }
      placed.add(
          new Session(
              c.name(),
              c.label(),
              home.group(),
              share,
              c.selectors(),
              null,
              c.treatment(),
              c.origin()));
    }
    return placed;
  }

  /** Once circuits have been placed. */
  public List<Group> groups() {
    return levels == null ? List.of() : levels.groups();
  }

  /** LibreQoS lets a node and a circuit have one name. Weir does not, so the node gives way. */
  private void rename(Set<String> circuits) {
    List<Group> before = List.copyOf(groups.values());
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

  private void add(LibreQosNode node, @Nullable String parent) {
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
    boolean isVirtual =
        node.text("virtual").equalsIgnoreCase("true")
            || node.text("type").equalsIgnoreCase("virtual");
    if (!isVirtual) {
      Rates max = rates(node, "BandwidthMbps", Rates.UNLIMITED_BPS);
      Rates min = lower(rates(node, "BandwidthMbpsMin", 0), max);
      groups.put(name, new Group(name, parent, new Share(min, max, 1), node.origin()));
    }
    String group = isVirtual ? parent : name;
    places.put(name, new Place(node.origin(), group));
    namesByAlias.put(name, name);
    remember(namesById, node.text("id"), name);
    remember(namesByAlias, node.text("name"), name);
    remember(namesByAlias, node.text("active_attachment_name"), name);
    node.children().forEach(child -> add(child, group));
  }

  private static void remember(Map<String, String> names, String key, String name) {
    if (!key.isEmpty()) {
      names.putIfAbsent(key, name);
    }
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

  private String unknownNode(String parent) {
    return "there is no node %s in %s, so the circuit has no parent%s"
        .formatted(quote(parent), file, Wording.hint(parent, places.keySet()));
  }
}
