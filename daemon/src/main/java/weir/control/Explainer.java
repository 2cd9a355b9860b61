package weir.control;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.classify.Classifier;
import weir.config.ConfigWriter;
import weir.control.Explanation.Promise;
import weir.control.Explanation.Rule;
import weir.control.Explanation.Step;
import weir.control.override.ShareOverride;
import weir.observe.Detail;
import weir.observe.Member;
import weir.observe.Reports;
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

  /** Where a target leads. It has a host if that is one of a per-host session's. */
  private record Destination(
      int node, @Nullable Selector selector, @Nullable String host, boolean isName) {}

  public Explainer(Plan plan, Path file) {
    this.plan = plan;
    this.outline = plan.outline();
    this.file = file;
  }

  public Explanation ofFile(String target) {
    return explain(target, find(target), false, null, List.of());
  }

  @API(status = INTERNAL)
  public Explanation live(String target, Reports reports, List<ShareOverride> overrides) {
    Destination destination = find(target);
    Member now =
        reports
            .detail(outline.name(destination.node()), destination.host())
            .map(Detail::member)
            .orElse(null);
    return explain(target, destination, true, now, overrides);
  }

  private Explanation explain(
      String target,
      Destination destination,
      boolean isLive,
      @Nullable Member now,
      List<ShareOverride> overrides) {
    String session = outline.name(destination.node());
    List<Step> path = path(destination);
    List<Rule> earlier = destination.isName() ? List.of() : earlierRules();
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
            .filter(o -> path.stream().anyMatch(step -> step.name().equals(o.target())))
            .toList());
  }

  private Destination find(String target) {
    try {
      return ofAddress(AddressText.prefix(target));
    } catch (BadInputException noIpAddress) {
      if (outline.node(target) != Outline.NO_NODE) {
        return new Destination(outline.node(target), null, null, true);
      }
    }
    try {
      return ofMac(AddressText.mac(target));
    } catch (BadInputException noMacAddress) {
      throw new BadInputException(
          Wording.quote(target)
              + " is neither an IP address, a MAC address, a session nor a group");
    }
  }

  private Destination ofAddress(Prefix address) {
    Classifier.Explanation found = plan.classifier().explain(address);
    PerHost perHost = outline.session(found.node()).perHost();
    String host = null;
    if (perHost != null && !perHost.byMac()) {
      int bits = address.isIpv6() ? perHost.ipv6PrefixBits() : address.addressBits();
      if (address.lengthBits() >= bits) {
        host = address.withLength(bits).toString();
      }
    }
    return new Destination(found.node(), found.selector(), host, false);
  }

  private Destination ofMac(long mac) {
    Classifier.Explanation found = plan.classifier().explain(mac);
    PerHost perHost = outline.session(found.node()).perHost();
    String host = perHost != null && perHost.byMac() ? AddressText.formatMac(mac) : null;
    return new Destination(found.node(), found.selector(), host, false);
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
