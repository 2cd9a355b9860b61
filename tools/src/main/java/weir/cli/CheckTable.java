package weir.cli;

import static weir.policy.Wording.count;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import weir.config.Config;
import weir.config.ConfigWriter;
import weir.config.Keywords;
import weir.policy.Direction;
import weir.policy.DurationText;
import weir.policy.Link;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.PlainText;
import weir.policy.Policy;
import weir.policy.Session;
import weir.policy.Tree;
import weir.policy.Wording;

/** What {@code weir check} prints: the tree, with each member's rates in columns beside it. */
final class CheckTable {
  private static final int LISTED_MEMBERS = 25;
  private static final int LISTED_SELECTORS = 2;
  private static final int LISTED_LANS = 4;
  private static final List<String> TITLES = List.of("min", "floor", "all busy", "max", "delay");
  private static final MathContext SHOWN_DIGITS = new MathContext(4);
  private static final String NONE = "-";

  private record MemberRow(String name, List<String> down, List<String> up, String traffic) {
    MemberRow(String note) {
      this(note, List.of(), List.of(), "");
    }
  }

  private final Config config;
  private final Guarantees guarantees;
  private final Outline outline;
  private final int listedMembers;
  private final Map<Integer, List<Integer>> children = new HashMap<>();
  private final Map<Integer, HostPlaces> hosts = new HashMap<>();
  private final List<MemberRow> rows = new ArrayList<>();

  CheckTable(Config config, Guarantees guarantees, boolean isAll) {
    this.config = config;
    this.guarantees = guarantees;
    outline = guarantees.outline();
    listedMembers = isAll ? Integer.MAX_VALUE : LISTED_MEMBERS;
    for (int node = Tree.ROOT + 1; node < outline.namedSize(); node++) {
      if (node != outline.defaultNode()) {
        childrenOf(parent(node)).add(node);
      }
    }
    childrenOf(parent(outline.defaultNode())).add(outline.defaultNode());
    outline.hostPlaces().forEach(places -> hosts.put(places.sessionNode(), places));
    rows.add(new MemberRow("", TITLES, TITLES, ""));
    rows.add(row("link", Tree.ROOT, ports(config.policy().link())));
    addMembers(Tree.ROOT, "");
  }

  static String summary(Policy policy, int warnings) {
    return count(policy.sessions().size(), "session")
        + (policy.groups().isEmpty() ? "" : ", " + count(policy.groups().size(), "group"))
        + (", scheduler " + policy.discipline().key())
        + (warnings == 0 ? "" : ", " + count(warnings, "warning"));
  }

  /** The lines are safe for a terminal. */
  List<String> lines() {
    boolean isSymmetric = rows.stream().allMatch(row -> row.down().equals(row.up()));
    var grid = new Grid();
    for (MemberRow row : rows) {
      List<String> figures = new ArrayList<>(row.down());
      figures.addAll(isSymmetric ? List.of() : row.up());
      grid.add(row.name(), figures, row.traffic());
    }
    List<String> lines =
        grid.lines(
            isSymmetric ? List.of("each way, Mbit/s") : List.of("down, Mbit/s", "up, Mbit/s"));
    lines.add("");
    lines.add(
        "floor: guaranteed, whatever the others do.  all busy: when everyone sends all they can.");
    lines.add(
        "delay: the worst, for traffic within the floor, at an MTU of "
            + guarantees.mtuBytes()
            + ".");
    if (config.policy().link().observe()) {
      lines.add("link.observe is on, so none of this is enforced.");
    }
    if (!config.policy().exempt().isEmpty()) {
      lines.add(
          "exempt: "
              + some(config.policy().exempt().stream().map(ConfigWriter::describe).toList(), 8));
    }
    for (Config.Table table : config.tables()) {
      String ignored = String.join(", ", table.ignoredColumns());
      lines.add(
          PlainText.of(
              table.file()
                  + ": "
                  + count(table.customers(), "customer")
                  + (ignored.isEmpty() ? "" : "; ignored columns: " + ignored)));
    }
    return lines;
  }

  private void addMembers(int group, String indent) {
    List<Integer> members = childrenOf(group);
    // The last member is always shown, as it may be default.
    int hidden = members.size() - 2 > listedMembers ? members.size() - 1 - listedMembers : 0;
    for (int i = 0; i < members.size(); i++) {
      if (hidden > 0 && i == listedMembers) {
        rows.add(
            new MemberRow(indent + "├─ ... " + Wording.number(hidden) + " more; --all lists them"));
        i += hidden;
      }
      boolean isLast = i == members.size() - 1;
      addMember(
          members.get(i), indent + (isLast ? "└─ " : "├─ "), indent + (isLast ? "   " : "│  "));
    }
  }

  private void addMember(int node, String branch, String indent) {
    boolean isGroup = node < outline.firstSessionNode();
    rows.add(row(branch + outline.name(node), node, isGroup ? weight(node) : traffic(node)));
    HostPlaces places = hosts.get(node);
    if (places != null) {
      int host = places.overflowNode() + 1;
      String kind = places.perHost().byMac() ? "MAC" : "host";
      String hostBranch = indent + (childrenOf(node).isEmpty() ? "└─ " : "├─ ");
      rows.add(row(hostBranch + "each " + kind, host, "up to " + count(places.count(), kind)));
    }
    addMembers(node, indent);
  }

  private MemberRow row(String name, int node, String traffic) {
    return new MemberRow(name, figures(node, Direction.DOWN), figures(node, Direction.UP), traffic);
  }

  private List<String> figures(int node, Direction direction) {
    Tree tree = guarantees.tree(direction);
    return List.of(
        megabits(tree.askedMinBps(node)),
        megabits(node == Tree.ROOT ? 0 : guarantees.guaranteedBps(node, direction)),
        megabits(guarantees.allBusyBps(node, direction).orElse(0)),
        cap(tree, node),
        guarantees.worstDelay(node, direction).map(DurationText::format).orElse(NONE));
  }

  /** A cap that is out of reach is followed by the one that binds. */
  private static String cap(Tree tree, int node) {
    if (!tree.isCapped(node)) {
      return NONE;
    }
    String own = megabits(tree.capBps(node));
    return tree.ceilingBps(node) < tree.capBps(node)
        ? own + " (" + megabits(tree.ceilingBps(node)) + ")"
        : own;
  }

  private String traffic(int node) {
    Session session = outline.session(node);
    String selectors =
        node == outline.defaultNode()
            ? "everything else"
            : some(
                session.selectors().stream().map(ConfigWriter::describe).toList(),
                LISTED_SELECTORS);
    return Arrays.asList(selectors, weight(node), session.label()).stream()
        .filter(part -> part != null && !part.isEmpty())
        .collect(Collectors.joining("; "));
  }

  private String weight(int node) {
    int weight = guarantees.tree(Direction.DOWN).weight(node);
    return weight == 1 ? "" : "weight " + weight;
  }

  private static String ports(Link link) {
    List<String> parts = new ArrayList<>();
    if (link.mode() != Link.Mode.WIRE) {
      parts.add(Keywords.of(link.mode()));
    }
    if (!link.lans().isEmpty()) {
      parts.add("lan " + some(link.lans().stream().map(Link.Port::name).toList(), LISTED_LANS));
    }
    if (link.wan() != null) {
      parts.add("wan " + link.wan().name());
    }
    return String.join(", ", parts);
  }

  private static String some(List<String> items, int most) {
    return items.size() <= most
        ? String.join(", ", items)
        : String.join(", ", items.subList(0, most)) + " and " + (items.size() - most) + " more";
  }

  private static String megabits(long rateBps) {
    return rateBps == 0
        ? NONE
        : BigDecimal.valueOf(rateBps, 6).round(SHOWN_DIGITS).stripTrailingZeros().toPlainString();
  }

  private int parent(int node) {
    return guarantees.tree(Direction.DOWN).parent(node);
  }

  private List<Integer> childrenOf(int group) {
    return children.computeIfAbsent(group, unused -> new ArrayList<>());
  }
}
