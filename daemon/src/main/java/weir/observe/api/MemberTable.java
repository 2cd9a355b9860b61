package weir.observe.api;

import static weir.policy.Outline.NO_NODE;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import weir.observe.Detail;
import weir.observe.Member;
import weir.observe.Member.Kind;
import weir.observe.Observed;
import weir.observe.Usage;
import weir.observe.sample.HostNodes;
import weir.observe.sample.Interval;
import weir.policy.AddressText;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Tree;

/**
 * Every member, with what it did in one interval. Members are numbers until one is asked for, so
 * that a search through a great many makes few objects. Groups and sessions have their nodes'
 * numbers, and the hosts follow.
 */
public final class MemberTable {
  static final int FIRST = Tree.ROOT + 1;

  private static final int SHOWN_ADDRESSES = 4;

  private final Observed daemon;
  private final Interval down;
  private final Interval up;
  private final Outline outline;
  private final Tree tree;
  private final List<HostNodes> hosts;

  /** A figure of one node in one direction. */
  interface NodeValue {
    double of(Interval interval, int node);
  }

  public MemberTable(Interval down, Interval up, Observed daemon) {
    this.daemon = daemon;
    this.down = down;
    this.up = up;
    outline = down.after.counts.plan().outline();
    tree = down.after.counts.plan().tree(Direction.DOWN);
    hosts = HostNodes.all(down.after.counts, up.after.counts, down.after.link.atNanos());
  }

  public Interval interval(Direction direction) {
    return direction == Direction.DOWN ? down : up;
  }

  /** One past the last member. */
  int end() {
    return outline.size() + hosts.size();
  }

  /** The group or session of this name, or {@link Outline#NO_NODE}. */
  int named(String name) {
    return outline.node(name);
  }

  /** Free nodes and the places for hosts are no members. */
  boolean has(int member) {
    if (isHost(member)) {
      return true;
    }
    Outline.Kind kind = outline.kind(member);
    return kind == Outline.Kind.GROUP || kind == Outline.Kind.SESSION;
  }

  Kind kind(int member) {
    if (isHost(member)) {
      return Kind.HOST;
    }
    if (outline.kind(member) == Outline.Kind.GROUP) {
      return Kind.GROUP;
    }
    return tree.isSession(member) ? Kind.SESSION : Kind.PER_HOST;
  }

  int parent(int member) {
    return isHost(member) ? host(member).places().sessionNode() : tree.parent(member);
  }

  /** What a list shows: a name, or a host's address. */
  String title(int member) {
    return isHost(member) ? host(member).address() : outline.name(member);
  }

  boolean fits(int member, Search search) {
    return switch (kind(member)) {
      case GROUP -> search.fits(outline.name(member));
      case SESSION, PER_HOST -> search.fits(outline.session(member));
      case HOST -> host(member).fits(search) || search.fits(outline.name(parent(member)));
    };
  }

  double figure(int member, Direction direction, NodeValue figure) {
    int node = node(member, direction);
    return node == NO_NODE ? 0 : figure.of(interval(direction), node);
  }

  public Optional<Detail> detail(String name, @Nullable String address) {
    int node = named(name);
    if (node == NO_NODE || address == null) {
      return node == NO_NODE ? Optional.empty() : Optional.of(detail(node));
    }
    var search = new Search(address);
    return IntStream.range(outline.size(), end())
        .filter(member -> parent(member) == node && host(member).isAt(search))
        .mapToObj(this::detail)
        .findFirst();
  }

  Member member(int member) {
    Kind kind = kind(member);
    int parent = parent(member);
    Session session =
        kind == Kind.SESSION || kind == Kind.PER_HOST ? outline.session(member) : null;
    String name = outline.name(kind == Kind.HOST ? parent : member);
    return new Member(
        kind,
        name,
        kind == Kind.HOST ? title(member) : null,
        session == null ? null : session.label(),
        parent == Tree.ROOT ? null : outline.name(parent),
        session != null ? addresses(session) : seenAddresses(member),
        tree.weight(anyNode(member)),
        usage(member, Direction.DOWN),
        usage(member, Direction.UP),
        daemon.rateCause(name, isHost(member) ? host(member).host() : null));
  }

  private Detail detail(int member) {
    List<Member> path = new ArrayList<>();
    for (int above = parent(member); above != Tree.ROOT; above = parent(above)) {
      path.add(member(above));
    }
    return new Detail(member(member), path);
  }

  private Usage usage(int member, Direction direction) {
    int node = node(member, direction);
    if (node != NO_NODE) {
      return interval(direction).usage(node);
    }
    return isHost(member) ? interval(direction).unused(anyNode(member)) : down.unused(member);
  }

  private int node(int member, Direction direction) {
    if (!isHost(member)) {
      // For a moment, one direction may lack a member that the other has gained.
      return interval(direction).after.hasNodeOf(down.after, member) ? member : NO_NODE;
    }
    return direction == Direction.DOWN ? host(member).downNode() : host(member).upNode();
  }

  private int anyNode(int member) {
    return Math.max(node(member, Direction.DOWN), node(member, Direction.UP));
  }

  private boolean isHost(int member) {
    return member >= outline.size();
  }

  private HostNodes host(int member) {
    return hosts.get(member - outline.size());
  }

  private List<String> seenAddresses(int member) {
    return isHost(member)
        ? host(member).seenAddresses().stream()
            .limit(SHOWN_ADDRESSES)
            .map(Prefix::toString)
            .toList()
        : List.of();
  }

  private static List<String> addresses(Session session) {
    return session.selectors().stream()
        .<String>mapMulti(
            (selector, texts) -> {
              if (selector instanceof Selector.Ip ip) {
                texts.accept(ip.prefix().toString());
              } else if (selector instanceof Selector.Mac mac) {
                texts.accept(AddressText.formatMac(mac.address()));
              }
            })
        .limit(SHOWN_ADDRESSES)
        .toList();
  }
}
