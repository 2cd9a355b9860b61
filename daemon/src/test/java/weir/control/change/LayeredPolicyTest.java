package weir.control.change;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.config.ConfigReader;
import weir.config.Problems;
import weir.config.Validation;
import weir.config.check.RateCheck;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Group;
import weir.policy.Policy;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Tree;
import weir.shape.Plan;

/** A change is judged and laid piece by piece. The result must be what the whole would give. */
class LayeredPolicyTest {
  private static final int BATCHES = Integer.getInteger("weir.batches", 120);

  private final Policy files = ConfigReader.read("weir.conf", RandomChanges.FILES).policy();
  private final LayeredPolicy layered = LayeredPolicy.of(files, List.of());

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void theVerdictIsThatOfCheck(long seed) {
    var changes = new RandomChanges(seed);
    Set<Boolean> verdicts = new HashSet<>();
    for (int i = 0; i < BATCHES; i++) {
      List<PolicyChange> batch = changes.memberBatch();
      Plan before = layered.plan();
      boolean isValid =
          plainly(before.policy(), batch).filter(LayeredPolicyTest::passes).isPresent();

      Optional<BatchResult> outcome = attempt(batch);

      assertThat(outcome.isPresent()).as("%s", batch).isEqualTo(isValid);
      verdicts.add(isValid);
      Set<String> news = rateFindings(layered.plan());
      news.removeAll(rateFindings(before));
      if (!news.isEmpty()) {
        assertThat(outcome.orElseThrow().warnings()).as("%s brings %s", batch, news).isNotEmpty();
      }
    }
    assertThat(verdicts).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void whatIsInForceIsWhatTheSameLayersGiveFromNothing(long seed) {
    var changes = new RandomChanges(seed);
    for (int i = 0; i < BATCHES; i++) {
      List<PolicyChange> batch = changes.batch();
      Set<Record> before = parts(layered.plan().policy());

      boolean isAccepted = attempt(batch).isPresent();

      Set<Record> inForce = parts(layered.plan().policy());
      LayeredPolicy anew =
          LayeredPolicy.of(
              files,
              layered.changes(),
              layered.overrides(),
              policy -> Plan.compile(policy, Tree.USUAL_FRAME_BYTES));
      assertSame(batch, inForce, parts(layered.layers().policy()));
      assertSame(batch, inForce, isAccepted ? parts(anew.plan().policy()) : before);
    }
  }

  private static void assertSame(List<PolicyChange> batch, Set<Record> found, Set<Record> wanted) {
    assertThat(found.stream().filter(part -> !wanted.contains(part)).toList())
        .as("after %s", batch)
        .isEqualTo(wanted.stream().filter(part -> !found.contains(part)).toList());
  }

  private Optional<BatchResult> attempt(List<PolicyChange> batch) {
    try {
      BatchResult outcome = layered.stage(batch);
      layered.keep();
      return Optional.of(outcome);
    } catch (RefusedChangeException e) {
      return Optional.empty();
    }
  }

  /** The batch done on plain lists, or nothing if it names what it may not. */
  private Optional<Policy> plainly(Policy policy, List<PolicyChange> batch) {
    List<Group> groups = new ArrayList<>(policy.groups());
    List<Session> sessions = new ArrayList<>(policy.sessions());
    for (PolicyChange change : batch) {
      String name;
      boolean isDone = true;
      if (change instanceof PolicyChange.PutGroup put) {
        name = put.group().name();
        groups.removeIf(group -> group.name().equals(put.group().name()));
        groups.add(put.group());
      } else if (change instanceof PolicyChange.PutSession put) {
        name = put.session().name();
        sessions.removeIf(session -> session.name().equals(put.session().name()));
        sessions.add(put.session());
      } else if (change instanceof PolicyChange.RemoveGroup remove) {
        name = remove.name();
        isDone = groups.removeIf(group -> group.name().equals(remove.name()));
      } else {
        var remove = (PolicyChange.RemoveSession) change;
        name = remove.name();
        isDone = sessions.removeIf(session -> session.name().equals(remove.name()));
      }
      if (!isDone || Set.of("g0", "s0", "s1").contains(name)) {
        return Optional.empty();
      }
    }
    // A file must have a per-host session before its members. The API knows no order.
    sessions.sort((a, b) -> Boolean.compare(a.perHost() == null, b.perHost() == null));
    return Optional.of(
        new Policy(
            files.link(), files.discipline(), groups, sessions, files.fallback(), List.of()));
  }

  private static boolean passes(Policy policy) {
    try {
      Validation.check(policy);
      return true;
    } catch (BadInputException e) {
      return false;
    }
  }

  /** The kind of each warning about rates, with the member that it is about. */
  private static Set<String> rateFindings(Plan plan) {
    Set<String> findings = new HashSet<>();
    for (int node = 0; node < plan.outline().size(); node++) {
      int at = node;
      var recorder =
          new Problems((kind, origin) -> findings.add(kind + (at == Tree.ROOT ? "" : origin)));
      new RateCheck(plan.outline(), plan.tree(Direction.DOWN), plan.tree(Direction.UP), recorder)
          .checkMember(node);
    }
    return findings;
  }

  /** Addresses are in no order, and of two hosts at one address the first has the short name. */
  private static Set<Record> parts(Policy policy) {
    return Stream.<Stream<? extends Record>>of(
            Stream.of(policy.link(), policy.fallback()),
            policy.groups().stream(),
            policy.sessions().stream().map(LayeredPolicyTest::plain))
        .<Record>flatMap(parts -> parts)
        .collect(toSet());
  }

  private static Session plain(Session session) {
    return new Session(
        session.name().replaceFirst(" in .*", ""),
        session.label(),
        session.parent(),
        session.share(),
        session.selectors().stream().sorted(Comparator.comparing(Selector::toString)).toList(),
        session.perHost(),
        session.treatment(),
        session.origin());
  }
}
