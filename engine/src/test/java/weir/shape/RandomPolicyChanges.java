package weir.shape;

import static weir.policy.Policies.NO_CAP;
import static weir.policy.Policies.cap;
import static weir.policy.Policies.group;
import static weir.policy.Policies.ip;
import static weir.policy.Policies.rates;
import static weir.policy.Policies.share;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.policy.Discipline;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Policies;
import weir.policy.Policy;
import weir.policy.PolicyEdit;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Treatment;
import weir.policy.Treatment.QueueKind;

/** Every kind of valid change to a policy whose customers are 192.0.2.0 to 192.0.2.15. */
final class RandomPolicyChanges {
  static final int ADDRESSES = 16;

  /** The source port of the flow to the first address. The others follow. */
  private static final int FIRST_PORT = 10_000;

  private final Random random;
  private int names;

  RandomPolicyChanges(Random random) {
    this.random = random;
  }

  Plan next(Plan plan) {
    Policy policy = plan.policy();
    return switch (random.nextInt(40)) {
      case 0 -> reload(plan, policy.withDiscipline(pick(List.of(Discipline.values()))));
      case 1 -> reload(plan, Policies.withExempt(policy, pick(List.of("203.0.113.0/24", "::/0"))));
      case 2 -> reload(plan, Policies.withExempt(policy, "::/0"));
      case 3 -> plan.edit(PolicyEdit.of(policy.link().withObserve(random.nextInt(3) == 0)));
      case 4 -> Plan.compile(plan.edit(edit(policy)).policy(), plan.frameLengthBytes());
      case 5, 6, 7 -> reload(plan, plan.edit(edit(policy)).policy());
      default -> plan.edit(edit(policy));
    };
  }

  private static Plan reload(Plan plan, Policy policy) {
    return plan.reload(policy, plan.frameLengthBytes());
  }

  private PolicyEdit edit(Policy policy) {
    if (policy.sessions().size() < 4) {
      return PolicyEdit.put(newSession(policy));
    }
    Session s = pick(policy.sessions());
    return switch (random.nextInt(18)) {
      case 0, 1 -> PolicyEdit.put(newSession(policy));
      case 2 -> PolicyEdit.remove(s.name());
      case 3, 4 -> PolicyEdit.put(s.withShare(anyShare()));
      case 5 -> PolicyEdit.put(moved(s, anyParent(policy)));
      case 6 -> PolicyEdit.put(bound(s, unclaimed(policy)));
      case 7 -> swapSelectors(s, pick(policy.sessions()));
      case 8 -> PolicyEdit.put(s.withTreatment(anyTreatment()));
      case 9 -> PolicyEdit.put(s.withPerHost(random.nextInt(3) == 0 ? PerHost.of(cap(2)) : null));
      case 10 -> PolicyEdit.of(policy.link().withRate(rates(20 + random.nextInt(20))));
      case 11 -> PolicyEdit.put(policy.fallback().withShare(anyShare()));
      case 12, 13 -> PolicyEdit.put(newSession(policy).withPerHost(anyPerHost()));
      case 14, 15 -> editPerHost(policy);
      default -> editGroup(policy);
    };
  }

  private PolicyEdit editPerHost(Policy policy) {
    List<Session> perHost = policy.sessions().stream().filter(s -> s.perHost() != null).toList();
    Session s = pick(perHost.isEmpty() ? policy.sessions() : perHost);
    return random.nextBoolean()
        ? PolicyEdit.remove(s.name())
        : PolicyEdit.put(s.withPerHost(anyPerHost()));
  }

  /** With few enough places to be changed in one step. */
  private PerHost anyPerHost() {
    return new PerHost(
        cap(1 + random.nextInt(4)), false, 128, ADDRESSES, PerHost.DEFAULT_IDLE_TIMEOUT);
  }

  private PolicyEdit editGroup(Policy policy) {
    if (policy.groups().size() < 3) {
      return PolicyEdit.put(group("g" + names++, anyParent(policy), anyShare()));
    }
    Group g = pick(policy.groups());
    String parent = anyParent(policy);
    if (random.nextInt(3) > 0) {
      return PolicyEdit.put(
          group(g.name(), isWithin(policy, parent, g.name()) ? g.parent() : parent, anyShare()));
    }
    return new PolicyEdit(
        null,
        policy.groups().stream()
            .filter(child -> g.name().equals(child.parent()))
            .map(child -> group(child.name(), g.parent(), child.share()))
            .toList(),
        policy.sessions().stream()
            .filter(child -> g.name().equals(child.parent()))
            .map(child -> moved(child, g.parent()))
            .toList(),
        List.of(g.name()));
  }

  private static boolean isWithin(Policy policy, @Nullable String inner, String outer) {
    return inner != null
        && (inner.equals(outer)
            || policy.groups().stream()
                .anyMatch(g -> g.name().equals(inner) && isWithin(policy, g.parent(), outer)));
  }

  private static PolicyEdit swapSelectors(Session a, Session b) {
    return a.equals(b)
        ? PolicyEdit.put(a)
        : PolicyEdit.put(bound(a, b.selectors()), bound(b, a.selectors()));
  }

  /** Hosts that lost their addresses would hold the places, and the new ones would overflow. */
  private static Session bound(Session session, List<Selector> selectors) {
    return session.withSelectors(selectors).withPerHost(null);
  }

  private Session newSession(Policy policy) {
    return Session.of("s" + names++, anyParent(policy), anyShare(), unclaimed(policy));
  }

  private static Session moved(Session session, @Nullable String parent) {
    return Session.of(session.name(), parent, session.share(), session.selectors())
        .withTreatment(session.treatment())
        .withPerHost(session.perHost());
  }

  /** Up to two addresses, prefixes or rules that no session has. */
  private List<Selector> unclaimed(Policy policy) {
    return Stream.generate(this::anySelector)
        .limit(2)
        .distinct()
        .filter(one -> policy.sessions().stream().noneMatch(s -> s.selectors().contains(one)))
        .toList();
  }

  private Selector anySelector() {
    int address = random.nextInt(ADDRESSES);
    if (random.nextInt(8) == 0) {
      var ports = List.of(new Selector.PortRange(FIRST_PORT + address, FIRST_PORT + address + 1));
      return new Selector.Match(List.of(), ports, List.of(), List.of(), List.of(), Origin.BUILT_IN);
    }
    int hostBits = random.nextInt(3) == 0 ? random.nextInt(4) : 0;
    return ip("192.0.2." + (address >> hostBits << hostBits) + "/" + (32 - hostBits));
  }

  private @Nullable String anyParent(Policy policy) {
    List<@Nullable String> parents = new ArrayList<>();
    parents.add(null);
    policy.groups().forEach(group -> parents.add(group.name()));
    return parents.get(random.nextInt(parents.size()));
  }

  private Share anyShare() {
    return share(
        random.nextInt(3) == 0 ? 1 : 0,
        random.nextInt(4) == 0 ? NO_CAP : 1 + random.nextInt(8),
        1 + random.nextInt(3));
  }

  private Treatment anyTreatment() {
    var queue = new Treatment.Queue(pick(List.of(QueueKind.values())), Duration.ZERO, 0);
    return new Treatment(queue, null, null, null);
  }

  private <T> T pick(List<T> choices) {
    return Objects.requireNonNull(choices.get(random.nextInt(choices.size())));
  }
}
