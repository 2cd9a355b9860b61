package weir.classify;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Origin.BUILT_IN;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.jspecify.annotations.Nullable;
import weir.frame.Frames;
import weir.frame.Headers;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Policies;
import weir.policy.PolicyEdit;
import weir.policy.Prefix;
import weir.policy.Selector;
import weir.policy.Selector.Match;
import weir.policy.Selector.PortRange;
import weir.policy.Selector.VlanId;
import weir.policy.Session;

/** The classifier against a scan of the policy, as built and through edits. */
class RandomPoliciesTest {
  private final Set<Selector> claimed = new HashSet<>();
  private Random random = new Random(0);

  @Property(tries = 10, seed = "1")
  void theRuleThatWinsIsTheFirstThatFits(@ForAll long seed) {
    random = new Random(seed);
    List<Session> sessions = new ArrayList<>();
    for (int i = random.nextInt(300); i >= 0; i--) {
      sessions.add(Policies.session("rule-" + i, rule()));
    }
    var outline = new Outline(Policies.policy(100, sessions.toArray(Session[]::new)));
    var classifier = new Classifier(outline);

    for (int i = 0; i < 200; i++) {
      Headers frame = frame();
      Direction direction = Direction.values()[i % 2];
      assertThat(outline.name(classifier.session(frame, direction)))
          .isEqualTo(scan(sessions, frame, direction));
    }
  }

  @Property(tries = 5, seed = "1")
  void editsClassifyAsAScanDoesAndNameWhoLost(@ForAll long seed) {
    random = new Random(seed);
    claimed.clear();
    List<Headers> frames = Stream.generate(this::frame).limit(40).toList();
    var outline = new Outline(Policies.policy(100));
    var classifier = new Classifier(outline);

    for (int step = 0; step < 120; step++) {
      List<Integer> before = nodes(classifier, frames);
      Outline next = outline.edit(edit(outline));
      Classifier edited = classifier.edit(next, next.changedNodes());

      assertThat(nodes(classifier, frames)).as("the old one is untouched").isEqualTo(before);
      List<Integer> after = nodes(edited, frames);
      for (int i = 0; i < frames.size(); i++) {
        assertThat(next.name(after.get(i)))
            .isEqualTo(scan(next.policy().sessions(), frames.get(i), Direction.DOWN));
        if (edited.losers() != null && !after.get(i).equals(before.get(i))) {
          assertThat(edited.losers()).contains(before.get(i));
        }
      }
      outline = next;
      classifier = edited;
    }
  }

  private PolicyEdit edit(Outline outline) {
    String name = "customer-" + random.nextInt(40);
    int node = outline.node(name);
    if (node != Outline.NO_NODE) {
      outline.session(node).selectors().forEach(claimed::remove);
      if (random.nextInt(3) == 0) {
        return new PolicyEdit(null, List.of(), List.of(), List.of(name));
      }
    }
    Selector[] selectors =
        Stream.generate(this::selector).limit(3).filter(claimed::add).toArray(Selector[]::new);
    return new PolicyEdit(null, List.of(), List.of(Policies.session(name, selectors)), List.of());
  }

  private static List<Integer> nodes(Classifier classifier, List<Headers> frames) {
    return frames.stream().map(frame -> classifier.session(frame, Direction.DOWN)).toList();
  }

  private static String scan(List<Session> sessions, Headers frame, Direction direction) {
    String best = Session.DEFAULT_NAME;
    int bestScore = 0;
    for (Session session : sessions) {
      for (Selector selector : session.selectors()) {
        int score = score(selector, frame, Endpoint.customer(direction), direction);
        if (score > bestScore) {
          best = session.name();
          bestScore = score;
        }
      }
    }
    return best;
  }

  private static int score(Selector selector, Headers frame, Endpoint near, Direction direction) {
    if (selector instanceof Match rule) {
      return fits(rule, frame, direction) ? Integer.MAX_VALUE : 0;
    }
    if (selector instanceof Selector.Vlan vlan) {
      return tags(vlan.id(), frame);
    }
    int tags = tags(selector.inVlan(), frame);
    if (selector instanceof Selector.Mac mac) {
      return tags > 0 && mac.address() == near.mac(frame) ? 10 + tags : 0;
    }
    Prefix prefix = ((Selector.Ip) selector).prefix();
    return tags > 0 && holds(prefix, near, frame) ? 100 + 10 * prefix.lengthBits() + tags : 0;
  }

  /** One more than the tags that it names, or zero if the frame lacks them. */
  private static int tags(@Nullable VlanId id, Headers frame) {
    if (id == null || id.outer() != frame.outerVlan()) {
      return id == null ? 1 : 0;
    }
    return id.inner() == VlanId.ANY_INNER ? 2 : id.inner() == frame.innerVlan() ? 3 : 0;
  }

  private static boolean fits(Match rule, Headers frame, Direction direction) {
    Endpoint near = Endpoint.customer(direction);
    Endpoint far = Endpoint.remote(direction);
    return (rule.direction() == null || rule.direction() == direction)
        && any(rule.protocols(), protocol -> protocol == frame.protocol())
        && any(rule.dscps(), dscp -> dscp == frame.dscp())
        && any(rule.ports(), r -> holds(r, near.port(frame)) || holds(r, far.port(frame)))
        && any(rule.localPorts(), range -> holds(range, near.port(frame)))
        && any(rule.remotePorts(), range -> holds(range, far.port(frame)))
        && any(rule.vlans(), id -> tags(id, frame) > 0)
        && any(rule.ips(), prefix -> holds(prefix, near, frame))
        && any(rule.remotes(), prefix -> holds(prefix, far, frame));
  }

  private static <T> boolean any(List<T> list, Predicate<T> test) {
    return list.isEmpty() || list.stream().anyMatch(test);
  }

  private static boolean holds(PortRange range, int port) {
    return range.first() <= port && port <= range.last();
  }

  private static boolean holds(Prefix prefix, Endpoint end, Headers frame) {
    return prefix.contains(frame.isIpv6(), end.high(frame), end.low(frame));
  }

  private Selector selector() {
    VlanId inVlan = random.nextInt(4) == 0 ? vlan() : null;
    return switch (random.nextInt(30)) {
      case 0 -> rule();
      case 1, 2 -> new Selector.Vlan(vlan(), BUILT_IN);
      case 3, 4 -> new Selector.Mac(1 + random.nextInt(5), inVlan, BUILT_IN);
      default -> new Selector.Ip(prefix(), inVlan, BUILT_IN);
    };
  }

  private Match rule() {
    return new Match(
        some(() -> random.nextBoolean() ? 6 : 17, 2),
        some(this::ports, 2),
        some(() -> random.nextInt(4), 2),
        some(this::prefix, 7),
        some(this::vlan, 2),
        some(this::prefix, 7),
        some(this::ports, 2),
        some(this::ports, 2),
        random.nextBoolean() ? null : Direction.values()[random.nextInt(2)],
        BUILT_IN);
  }

  private <T> List<T> some(Supplier<T> one, int most) {
    return Stream.generate(one).limit(random.nextBoolean() ? 0 : 1 + random.nextInt(most)).toList();
  }

  private PortRange ports() {
    int first = random.nextInt(24);
    return new PortRange(first, random.nextInt(9) == 0 ? 65_535 : first + random.nextInt(6));
  }

  private VlanId vlan() {
    return new VlanId(tag(), random.nextBoolean() ? VlanId.ANY_INNER : tag());
  }

  private int tag() {
    return random.nextBoolean() ? 4_094 : 1 + random.nextInt(2);
  }

  private Prefix prefix() {
    Prefix address = address(random.nextBoolean());
    return address.withLength(
        address.addressBits() - random.nextInt(address.addressBits() * 3 / 4));
  }

  /** Few bits vary, so that prefixes nest and nearly miss. */
  private Prefix address(boolean isIpv6) {
    long bits = 0x8410_0201_0040_1001L;
    return new Prefix(
        isIpv6, random.nextLong() & bits, random.nextLong() & bits, isIpv6 ? 128 : 32);
  }

  private Headers frame() {
    boolean isIpv6 = random.nextBoolean();
    Frames frame =
        Frames.ip(
                random.nextBoolean() ? 6 : 17,
                address(isIpv6).toString(),
                address(isIpv6).toString())
            .ports(random.nextInt(30), random.nextInt(30))
            .dscp(random.nextInt(4))
            .macs(1 + random.nextInt(8), 1 + random.nextInt(8));
    for (int tags = random.nextInt(3); tags > 0; tags--) {
      frame = frame.tag(0x8100, tag());
    }
    return new Headers().parse(frame.frame());
  }
}
