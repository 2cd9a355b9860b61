package weir.control;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.classify.Classifier;
import weir.classify.Host;
import weir.config.ConfigWriter;
import weir.control.Explanation.Promise;
import weir.control.Explanation.Rule;
import weir.control.Explanation.Step;
import weir.control.override.ShareOverride;
import weir.observe.Detail;
import weir.observe.Member;
import weir.observe.RateCause;
import weir.observe.Reports;
import weir.observe.sample.SeenHost;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;
import weir.policy.PerHost;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Tree;
import weir.policy.Wording;
import weir.shape.Plan;

/** Follows an IP address, a MAC address or a name through a plan, with its own classifier. */
public final class Explainer {
  private static final int SHOWN_RULES = 8;

  private final Plan plan;
  private final Outline outline;
  private final Path file;

  /**
   * Where a target leads.
   *
   * @param host set if that is to one of a per-host session's hosts
   * @param inVlans the rules that take it elsewhere in some VLAN
   */
  private record Destination(
      int node,
      @Nullable Selector selector,
      @Nullable String host,
      boolean isName,
      List<Rule> inVlans) {}

  public Explainer(Plan plan, Path file) {
    this.plan = plan;
    this.outline = plan.outline();
    this.file = file;
  }

  public Explanation ofFile(String target) {
    Destination destination = find(target, null);
    return explain(target, destination, path(destination), false, null, List.of(), null, List.of());
  }

  @API(status = INTERNAL)
  public Explanation live(String target, Reports reports, List<ShareOverride> overrides) {
    Destination destination = find(target, reports);
    String session = outline.name(destination.node());
    Member now = reports.detail(session, destination.host()).map(Detail::member).orElse(null);
    List<String> notes = new ArrayList<>();
    if (now == null && destination.host() != null && reports.isOverflowing(session)) {
      now = reports.detail(session, Member.OVERFLOW).map(Detail::member).orElse(null);
      notes.add(
          "no place is free for this host, so it shares the overflow session, whose use follows");
    }
    if (plan.policy().link().observe()) {
      notes.add("link.observe is on, so no rate is enforced");
    }
    List<Step> path = path(destination);
    Plan parts = reports.partsInFleet().orElse(null);
    return explain(
        target,
        destination,
        parts == null ? path : FleetParts.addTo(path, parts, now),
        true,
        now,
        overrides,
        reports.rateCause(session, hostOf(destination)),
        notes);
  }

  /** Null too for an address whose MAC address has not been seen. */
  private @Nullable Host hostOf(Destination destination) {
    String host = destination.host();
    PerHost perHost = host == null ? null : outline.session(destination.node()).perHost();
    if (host == null || perHost == null) {
      return null;
    }
    if (!perHost.byMac()) {
      return new Host(AddressText.prefix(host), 0);
    }
    try {
      return new Host(null, AddressText.mac(host));
    } catch (BadInputException anIpAddress) {
      return null;
    }
  }

  private Explanation explain(
      String target,
      Destination destination,
      List<Step> path,
      boolean isLive,
      @Nullable Member now,
      List<ShareOverride> overrides,
      @Nullable RateCause rateCause,
      List<String> notes) {
    String session = outline.name(destination.node());
    List<Rule> earlier =
        destination.isName()
            ? List.of()
            : Stream.concat(destination.inVlans().stream(), earlierRules().stream()).toList();
    return new Explanation(
        target,
        file.toAbsolutePath().toString(),
        isLive,
        session,
        destination.selector() == null ? null : rule(destination.selector(), session),
        earlier.stream().limit(SHOWN_RULES).toList(),
        earlier.size(),
        path,
        now,
        overrides.stream()
            .filter(
                o ->
                    o.target().equals(ShareOverride.LINK)
                        || path.stream().anyMatch(step -> step.name().equals(o.target())))
            .toList(),
        rateCause,
        notes);
  }

  private Destination find(String target, @Nullable Reports reports) {
    try {
      return ofAddress(AddressText.prefix(target), reports);
    } catch (BadInputException noIpAddress) {
      if (outline.node(target) != Outline.NO_NODE) {
        return new Destination(outline.node(target), null, null, true, List.of());
      }
    }
    try {
      return ofMac(AddressText.mac(target), reports);
    } catch (BadInputException noMacAddress) {
      throw new BadInputException(
          Wording.quote(target)
              + " is neither an IP address, a MAC address, a session nor a group");
    }
  }

  private Destination ofAddress(Prefix address, @Nullable Reports reports) {
    Classifier classifier = plan.classifier();
    Classifier.Explanation found = classifier.explain(address);
    List<Rule> inVlans =
        rules(classifier.vlansOf(address).stream().map(vlan -> classifier.explain(address, vlan)));
    PerHost perHost = outline.session(found.node()).perHost();
    boolean isOneAddress = address.lengthBits() == address.addressBits();
    String host = null;
    if (perHost != null && !perHost.byMac()) {
      int bits = address.isIpv6() ? perHost.ipv6PrefixBits() : address.addressBits();
      host = address.lengthBits() >= bits ? address.withLength(bits).toString() : null;
    } else if (perHost != null && isOneAddress) {
      host = address.toString();
    }
    var written = new Destination(found.node(), found.selector(), host, false, inVlans);
    boolean needsTraffic = isOneAddress && perHost != null && perHost.byMac();
    return reports == null || !needsTraffic ? written : orSeen(written, reports.hostAt(address));
  }

  private Destination ofMac(long mac, @Nullable Reports reports) {
    Classifier classifier = plan.classifier();
    Classifier.Explanation found = classifier.explain(mac);
    List<Rule> inVlans =
        rules(classifier.vlansOf(mac).stream().map(vlan -> classifier.explain(mac, vlan)));
    PerHost perHost = outline.session(found.node()).perHost();
    String host = perHost != null && perHost.byMac() ? AddressText.formatMac(mac) : null;
    var written = new Destination(found.node(), found.selector(), host, false, inVlans);
    return reports == null ? written : orSeen(written, reports.hostWithMac(mac));
  }

  /** Only its traffic joins a host's MAC address to its IP addresses, and so to its session. */
  private Destination orSeen(Destination written, Optional<SeenHost> seen) {
    int node = seen.map(host -> outline.node(host.session())).orElse(Outline.NO_NODE);
    if (node == Outline.NO_NODE) {
      return written;
    }
    Host host = seen.orElseThrow().host();
    int own = plan.classifier().hostSession(node, host);
    Selector selector = node == written.node() ? written.selector() : null;
    return own == Outline.NO_NODE
        ? new Destination(node, selector, host.toString(), false, written.inVlans())
        : new Destination(own, selector, null, false, written.inVlans());
  }

  private List<Rule> rules(Stream<Classifier.Explanation> found) {
    return found
        .<Rule>mapMulti(
            (each, rules) -> {
              if (each.selector() != null) {
                rules.accept(rule(each.selector(), outline.name(each.node())));
              }
            })
        .toList();
  }

  private List<Step> path(Destination destination) {
    List<Step> path = new ArrayList<>();
    for (HostPlaces places : outline.hostPlaces()) {
      if (places.sessionNode() == destination.node()) {
        String name = destination.host() == null ? "(each)" : destination.host();
        path.add(step("host", name, places.overflowNode() + places.count()));
      }
    }
    Tree tree = plan.tree(Direction.DOWN);
    for (int node = destination.node(); node != Tree.ROOT; node = tree.parent(node)) {
      String kind =
          outline.kind(node) == Outline.Kind.GROUP
              ? "group"
              : tree.isSession(node) ? "session" : "per_host";
      path.add(step(kind, outline.name(node), node));
    }
    path.add(step("link", "link", Tree.ROOT));
    return path;
  }

  private Step step(String kind, String name, int node) {
    Tree down = plan.tree(Direction.DOWN);
    return new Step(
        kind, name, down.weight(node), promise(down, node), promise(plan.tree(Direction.UP), node));
  }

  private static Promise promise(Tree tree, int node) {
    return new Promise(
        tree.minBps(node),
        tree.guaranteedBps(node),
        tree.isCapped(node) ? tree.capBps(node) : null);
  }

  /** Exempt prefixes and match rules look at more than the customer's address, and come first. */
  private List<Rule> earlierRules() {
    Stream<Rule> exempt =
        plan.policy().exempt().stream()
            .map(ip -> new Rule("exempt " + ip.prefix(), null, ip.origin()));
    Stream<Rule> matches =
        IntStream.of(outline.ruleNodes())
            .mapToObj(outline::session)
            .flatMap(
                session ->
                    session.selectors().stream()
                        .filter(Selector.Match.class::isInstance)
                        .map(selector -> rule(selector, session.name())));
    return Stream.concat(exempt, matches).toList();
  }

  private static Rule rule(Selector selector, String session) {
    return new Rule(text(selector), session, selector.origin());
  }

  private static String text(Selector selector) {
    String key =
        selector instanceof Selector.Ip ? "ip" : selector instanceof Selector.Mac ? "mac" : "match";
    return key + " " + ConfigWriter.describe(selector);
  }
}
