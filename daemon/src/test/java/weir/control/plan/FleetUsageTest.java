package weir.control.plan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.control.SubscribedLink;
import weir.policy.BadInputException;

/** Nodes with real shapers and stores, whose messages are handed over in memory. */
class FleetUsageTest {
  private static final String NOON = "2026-01-15T12:00+01:00";
  private static final String A = "192.0.2.7";
  private static final String HOST = "10.0.0.1";
  private static final String POLICY =
      """
      plans.small { percentile = 95, quota { amount = 100kB, per = month, max = 1mbit } }
      sessions = [{ name = a, ip = 192.0.2.7, plan = small }
        { name = hall, ip = 10.0.0.0/28, per-host { plan = small } }]
      """;

  private final Map<String, SubscribedLink> running = new ConcurrentHashMap<>();
  private final Set<String> members = ConcurrentHashMap.newKeySet();
  private final Set<String> cutOff = ConcurrentHashMap.newKeySet();

  @TempDir Path folder;

  @AfterEach
  void stop() {
    members.clear();
    running.values().forEach(SubscribedLink::close);
  }

  @Test
  void everyNodeReportsTheSumAndThePercentileOfTheAddedSamples() {
    var one = start("one");
    var two = start("two");
    one.deliver(DOWN, A, 30);
    two.deliver(DOWN, A, 45);
    two.deliver(UP, A, 5);
    assertThat(one.usage("a").downBytes()).isEqualTo(75_000);
    running.values().forEach(node -> node.setClock("2026-01-15T12:05+01:00"));
    one.deliver(DOWN, A, 15);
    two.deliver(DOWN, A, 1);

    for (var node : List.of(one, two, one, two)) {
      assertThat(node.usage("a").downBytes()).isEqualTo(91_000);
      assertThat(node.usage("a").upBytes()).isEqualTo(5_000);
      assertThat(node.usage("a").p95DownBps()).isEqualTo(8 * 75_000 / 300);
      assertThat(warnings(node)).isEmpty();
    }
  }

  @Test
  void aQuotaBitesOnTheSumAlsoAfterARestartWithThePeerAway() {
    var one = start("one");
    var two = start("two");
    for (String address : List.of(A, HOST)) {
      one.deliver(DOWN, address, 45);
      two.deliver(DOWN, address, 45);
    }
    exchange();
    assertThat(one.capMbps("a")).isGreaterThan(100);

    two.deliver(DOWN, HOST, 10);
    one.deliver(DOWN, A, 10);
    exchange();
    for (var node : List.of(one, two)) {
      assertThat(node.capMbps("a")).isEqualTo(1);
      assertThat(node.capMbps(HOST)).isEqualTo(1);
    }

    cutOff.add("one");
    running.remove("two").close();
    two = start("two");
    assertThat(two.capMbps("a")).isEqualTo(1);
    assertThat(two.usage("a").downBytes()).isEqualTo(100_000);
    assertThat(warnings(two))
        .singleElement()
        .asString()
        .contains("\"one\"", "may be missing", "no route");
  }

  @Test
  void whatWasSentDuringAPartitionIsMissedAndThenCountedOnce() {
    var one = start("one");
    var two = start("two");
    two.deliver(DOWN, A, 10);
    exchange();
    cutOff.add("two");
    two.deliver(DOWN, A, 20);
    assertThat(one.usage("a").downBytes()).isEqualTo(10_000);
    assertThat(warnings(one)).singleElement().asString().contains("after 2026-01-15T12:00");
    assertThat(one.usage("a", "2026-01-01", "2026-01-14", null).warnings()).isEmpty();

    cutOff.clear();
    assertThat(one.usage("a").downBytes()).isEqualTo(30_000);
    assertThat(warnings(one)).isEmpty();
  }

  @Test
  void aNodeThatLeavesHandsItsUsageOverAndANewOneGetsItFromTheOthers() {
    var one = start("one");
    start("two").deliver(DOWN, A, 20);
    running.remove("two").close();
    members.remove("two");
    one.deliver(DOWN, A, 10);

    var three = start("three");
    assertThat(three.usage("a").downBytes()).isEqualTo(30_000);
    assertThat(warnings(three)).isEmpty();

    three.deliver(DOWN, A, 5);
    exchange();
    members.remove("three");
    assertThat(one.usage("a").downBytes()).isEqualTo(35_000);
    assertThat(warnings(one))
        .singleElement()
        .asString()
        .contains("\"three\"", "without a clean stop");
  }

  @Test
  void aNodeThatLostItsDiskGetsItsOwnUsageBack() throws IOException {
    var one = start("one");
    start("two").deliver(DOWN, A, 20);
    running.remove("two").close();
    Files.move(folder.resolve("two"), folder.resolve("lost"));

    var two = start("two");
    two.deliver(DOWN, A, 7);
    assertThat(two.usage("a").downBytes()).isEqualTo(27_000);
    assertThat(one.usage("a").downBytes()).isEqualTo(27_000);
  }

  @Test
  void aBadMessageChangesNothing() {
    var one = start("one");
    String rows =
        "{'type': 'Rows', 'page': {'next': 0, 'rows': [['a', '', false, 1, 5, 5, null, null], %s], 'part': "
            + "{'day': 20468, 'run': 'r', 'node': '', 'version': 1, 'saved_millis': 0, 'is_last': false}}}";
    for (String bad :
        List.of(
            "",
            "null",
            "{'type': 'Rows'}",
            rows.formatted("null"),
            rows.formatted("['b', '', false, 1, -5, 5, null, null]"),
            rows.formatted("['a', '', false, 1, 5, 5, null, null]"))) {
      assertThatThrownBy(() -> one.plans().answerPeer(json(bad)))
          .isInstanceOf(BadInputException.class);
    }
    assertThat(one.usage("a").downBytes()).isZero();

    for (int times = 0; times < 2; times++) {
      one.plans().answerPeer(json(rows.formatted("['b', '', false, 1, 5, 5, null, null]")));
    }
    assertThat(one.usage("a").downBytes()).isEqualTo(5);
  }

  private SubscribedLink start(String name) {
    SubscribedLink link;
    try {
      link = new SubscribedLink(Files.createDirectories(folder.resolve(name)), NOON, POLICY);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    link.plans()
        .joinFleet(
            new UsagePeers() {
              @Override
              public String node() {
                return name;
              }

              @Override
              public List<String> others() {
                return members.stream().filter(other -> !other.equals(name)).toList();
              }

              @Override
              public byte[] ask(String node, byte[] request) throws IOException {
                if (cutOff.contains(node) || cutOff.contains(name)) {
                  throw new IOException("no route");
                }
                return running.get(node).plans().answerPeer(request);
              }
            });
    running.put(name, link);
    members.add(name);
    return link;
  }

  /** What half a second does in the daemon, with no report. */
  private void exchange() {
    running.values().forEach(node -> node.runFor(0.25));
    running.values().forEach(node -> node.plans().pollPeers().join());
    running.values().forEach(node -> node.runFor(0.25));
  }

  private static List<String> warnings(SubscribedLink node) {
    return node.usage("a", null, null, null).warnings();
  }

  private static byte[] json(String text) {
    return text.replace('\'', '"').getBytes(UTF_8);
  }
}
