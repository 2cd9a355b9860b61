package weir.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.fleet.TestNode.NO_SESSION;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import weir.cli.InProcess;
import weir.config.ConfigReader;
import weir.control.fleet.LaterPruning;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.NodeRegistry;
import weir.lab.Daemon.Response;
import weir.lab.Etcd;
import weir.lab.FleetNetwork;
import weir.lab.Namespace.Outcome;
import weir.lab.Scratch;
import weir.lab.Wait;

/**
 * One fleet's life, step by step: two daemons, three members of etcd, and an operator.
 *
 * <pre>
 *   edge-1 (1 Gbit/s)   edge-2 (2 Mbit/s)   etcd0   etcd1   etcd2   operator
 *      +-------------------+------------------+-------+-------+--------+
 * </pre>
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class FleetIT {
  private static final long MBIT = 1_000_000;

  private final Scratch scratch = new Scratch();
  private final FleetNetwork network = new FleetNetwork(2, 3);
  private final Etcd etcd = new Etcd(network, scratch);
  private final TestNode one = node(0, "1gbit");
  private final TestNode two = node(1, "2mbit");
  private final List<TestNode> both = List.of(one, two);

  @BeforeAll
  void startOneNodeBeforeThePolicyAndOneAfter() {
    etcd.awaitReady();
    one.start().awaitReady();
    assertThat(one.warnings()).contains("no policy yet");
    assertThat(apply(policy("first", 10))).contains("published revision 1", "on 1 of 1 node");
    two.start().awaitReady();
  }

  @AfterAll
  void close() {
    network.close();
    scratch.close();
  }

  @Test
  @Order(1)
  void bothRunThePolicyAndStatusListsThem() {
    both.forEach(node -> assertThat(node.capBps("flat-7")).isEqualTo(10 * MBIT));
    assertThat(weir("fleet", "status"))
        .contains("fleet dc1: revision 1, 2 nodes")
        .containsPattern("edge-1 +http://10.9.0.1:9847 +ok +1 .* of 1 Gbit/s")
        .containsPattern("edge-2 +http://10.9.0.2:9847 +ok +1 .* of 2 Mbit/s");
    assertThat(apply(policy("first", 10))).contains("nothing changed");
  }

  @Test
  @Order(2)
  void twoAppliesAtOnceDoNotMix() {
    List<Path> files = List.of(largePolicy("a", 11), largePolicy("b", 12));

    List<String> said = sideBySide(2, i -> apply(files.get(i)));

    assertThat(said)
        .anyMatch(s -> s.contains("revision 2"))
        .anyMatch(s -> s.contains("revision 3"));
    int last = said.get(0).contains("revision 3") ? 0 : 1;
    for (TestNode node : both) {
      Stream.of("flat-7", "row-0", "row-2999")
          .forEach(name -> assertThat(node.capBps(name)).isEqualTo((11 + last) * MBIT));
    }
    assertThat(keys("blobs/")).as("chunks").hasSizeGreaterThan(4);
  }

  @Test
  @Order(3)
  void aNodeThatCannotRunARevisionKeepsTheOneBefore() {
    apply(policy("first", 10));
    Path needsMore =
        scratch.write(
            "video.conf",
            """
            scheduler = qos-fq
            sessions = [{ name = video, ip = "100.64.0.9", min = 8mbit, max = 9mbit
                          delay-bound = 80ms, delay-burst = 32KiB }]
            """);

    Outcome outcome = attempt("fleet", "apply", "--strict", needsMore.toString());

    assertThat(outcome.status()).isEqualTo(1);
    assertThat(outcome.output()).contains("in force on 1 of 2 nodes");
    assertThat(weir("fleet", "status"))
        .containsPattern("edge-2 .* refusing +4")
        .containsPattern("edge-2 cannot run revision 5, and keeps 4: .*video.conf:\\d.*80 ms");
    assertThat(one.capBps("video")).isEqualTo(9 * MBIT);
    assertThat(two.capBps("flat-7")).isEqualTo(10 * MBIT);
    assertThat(two.warnings()).contains("revision 4 stays in force");

    two.configure("1gbit");
    two.daemon().reload();
    two.awaitCap("video", 9 * MBIT);

    assertThat(weir("fleet", "rollback")).contains("revision 6, with the files of 4", "2 of 2");
    both.forEach(node -> assertThat(node.capBps("flat-7")).isEqualTo(10 * MBIT));
  }

  @Test
  @Order(4)
  void manyAppliesAtOnceEachMakeARevisionAndOldOnesArePruned() {
    List<String> said = sideBySide(9, i -> apply(policy("again-" + i, 20 + i), "--wait=0"));
    assertThat(said).map(text -> text.lines().findFirst().orElseThrow()).doesNotHaveDuplicates();
    apply(policy("first", 10));

    assertThat(status().required("revisions")).hasSize(10);
    assertThat(keys("blobs/")).hasSize(10);
    assertThat(attempt("fleet", "rollback", "--to=2").errors()).contains("etcd keeps 15, 14");
  }

  @Test
  @Order(5)
  void aWriteOnEitherNodeHoldsOnBoth() {
    one.write("PUT", "sessions/flat-8", "{'ip': '100.64.0.8', 'plan': 'home'}");
    two.write("PUT", "addresses/100.64.1.8", "{'session': 'flat-8', 'for': '1h'}");
    assertThat(one.write("GET", "addresses/100.64.1.8", "")).contains("flat-8");
    assertThat(two.capBps("flat-8")).isEqualTo(5 * MBIT);
    assertThat(attempt("fleet", "apply", scratch.write("planless.conf", "").toString()).errors())
        .contains("flat-8", "no plan \"home\"");

    run(two, "set", "flat-8", "--max", "3mbit");
    one.awaitCap("flat-8", 3 * MBIT);
    run(one, "set", "--link", "500mbit");
    run(one, "unset", "flat-8");
    two.awaitCap("flat-8", 5 * MBIT);
    assertThat(one.daemon().status().at("/down/max_bps").asLong()).isEqualTo(500 * MBIT);
    assertThat(two.daemon().status().at("/down/max_bps").asLong()).isEqualTo(1_000 * MBIT);
  }

  @Test
  @Order(6)
  void ofTwoNodesThatGiveOneAddressAwayOneIsRefused() {
    for (int round = 0; round < 10; round++) {
      String body = "{'ip': '100.64.2.%d', 'max': '1mbit'}".formatted(round);
      String path = "sessions/race-" + round + "-";

      assertThat(sideBySide(2, i -> both.get(i).send("PUT", path + i, body).status()))
          .containsExactlyInAnyOrder(200, 409);
    }
    assertThat(provisioned(two)).isEqualTo(provisioned(one));
  }

  @Test
  @Order(7)
  void writesGoOnWhenTheLeaderIsKilled() {
    int leader = etcd.leader();
    etcd.kill(leader);

    one.await(
        "a write", () -> one.send("PUT", "overrides/flat-7", "{'max': '7mbit'}").status() == 200);

    two.awaitCap("flat-7", 7 * MBIT);
    assertThat(status().findValues("alive")).hasSize(2).allMatch(JsonNode::asBoolean);
    etcd.restart(leader);
    etcd.awaitReady();
  }

  @Test
  @Order(8)
  void aNodeThatWasCutOffCatchesUpPastCompactedHistoryAndPrunedWrites() {
    network.isolate(two.host());
    one.write("DELETE", "sessions/flat-8", "");
    for (int snapshots = 0; snapshots < 2; snapshots++) {
      String before = etcd.control("get", "/weir/dc1/snapshot");
      for (int i = 0; i < 256; i++) {
        one.write("PUT", "sessions/busy", "{'ip': '100.64.3.1', 'max': '%dmbit'}".formatted(i + 1));
      }
      one.await("a snapshot", () -> !etcd.control("get", "/weir/dc1/snapshot").equals(before));
    }
    apply(policy("cut", 30), "--wait=0");
    one.write("DELETE", "overrides/flat-7", "");
    one.await("the lease to end", () -> !status().at("/nodes/1/alive").asBoolean());
    assertPruningForgetsTheLostNodeAndCompacts();
    two.await("the loss", () -> two.warnings().contains("no answer"));
    assertThat(keys("writes/")).hasSizeLessThan(300);
    assertThat(two.capBps("flat-7")).isEqualTo(7 * MBIT);

    network.heal();

    two.awaitCap("flat-7", 30 * MBIT);
    assertThat(two.capBps("flat-8")).isEqualTo(NO_SESSION);
    assertThat(two.capBps("busy")).isEqualTo(256 * MBIT);
    assertThat(provisioned(two)).isEqualTo(provisioned(one));
    assertThat(status().at("/nodes/1/alive").asBoolean()).isTrue();
  }

  @Test
  @Order(9)
  void withoutAQuorumWritesAreRefusedAndARestartRunsTheLastPolicy() {
    one.write("PUT", "overrides/busy", "{'max': '4mbit'}");
    two.awaitCap("busy", 4 * MBIT);
    etcd.kill(0);
    etcd.kill(1);
    two.daemon().signal("KILL");
    two.daemon().awaitExit();
    two.start();
    one.await("the loss", () -> one.warnings().contains("quorum is lost"));

    Response refused = one.send("PUT", "sessions/late", "{'max': '1mbit'}");
    assertThat(refused.status()).isEqualTo(503);
    assertThat(refused.body()).contains("nothing was changed", "etcd", "quorum is lost");
    assertThat(attempt("set", "flat-7", "--max", "1mbit").errors()).contains("quorum is lost");
    run(one, "unset", "--link");
    two.daemon().awaitReady();
    assertThat(two.capBps("flat-7")).isEqualTo(30 * MBIT);
    assertThat(two.capBps("busy")).isEqualTo(4 * MBIT);

    etcd.restart(0);
    both.forEach(TestNode::awaitEtcd);
    two.write("DELETE", "overrides/busy", "");
    one.awaitCap("busy", 256 * MBIT);
    assertThat(one.capBps("late")).isEqualTo(NO_SESSION);
  }

  @Test
  @Order(10)
  void anEtcdThatWasEmptiedTakesNothingWithIt() {
    String before = provisioned(one);

    etcd.control("del", "--prefix", "/weir/");

    one.await("the writes to be back", () -> !keys("snapshot").isEmpty());
    two.await("the loss", () -> two.warnings().contains("etcd has lost the fleet's policy"));
    assertThat(provisioned(two)).isEqualTo(before);
    assertThat(two.capBps("flat-7")).isEqualTo(30 * MBIT);
    assertThat(apply(policy("first", 10))).contains("published revision 1");
    two.awaitCap("flat-7", 10 * MBIT);
  }

  @Test
  @Order(11)
  void aNodeThatStopsLeavesAtOnce() {
    assertThat(two.daemon().stop()).isZero();

    assertThat(status().findValuesAsText("advertise")).containsExactly("http://10.9.0.1:9847");
    assertThat(one.daemon().log()).doesNotContain("ERROR", "io.grpc", "retry");
  }

  private void assertPruningForgetsTheLostNodeAndCompacts() {
    network
        .operator()
        .call(
            () -> {
              try (var client = new EtcdClient(ConfigReader.settings(one.file()).fleet())) {
                LaterPruning.after(Duration.ofMinutes(1), client);
                assertThat(status().required("nodes")).hasSize(2);
                long compacted = LaterPruning.after(Duration.ofHours(1), client);
                assertThat(status().required("nodes")).hasSize(1);

                BooleanSupplier isWatching =
                    client.watch(NodeRegistry.WATCHED, compacted - 1, key -> {});
                one.await("a compacted watch to end", () -> !isWatching.getAsBoolean());
              }
              return true;
            });
  }

  private TestNode node(int edge, String linkRate) {
    return new TestNode(network, edge, scratch, linkRate, "etcd = " + etcd.endpointList());
  }

  private Path policy(String name, int mbit, String... moreLines) {
    return scratch.write(
        name + ".conf",
        """
        plans.home { max = 5mbit }
        sessions = [{ name = flat-7, ip = "100.64.0.7", max = %dmbit }]
        """
                .formatted(mbit)
            + String.join("\n", moreLines));
  }

  /** Its table does not compress, and takes several chunks. */
  private Path largePolicy(String name, int mbit) {
    var random = new Random(mbit);
    var table = new StringBuilder("name,ip,max,note\n");
    for (int row = 0; row < 3_000; row++) {
      table.append("row-%d,100.65.%d.%d,%dmbit,".formatted(row, row >> 8, row & 255, mbit));
      random.ints(400, 'a', 'z').forEach(table::appendCodePoint);
      table.append('\n');
    }
    scratch.write(name + ".csv", table);
    return policy(name, mbit, "customers = " + name + ".csv");
  }

  private String apply(Path policy, String... options) {
    return weir(
        Stream.concat(Stream.of("fleet", "apply", policy.toString()), Stream.of(options))
            .toArray(String[]::new));
  }

  private JsonNode status() {
    return TestNode.json(weir("fleet", "status", "--json"));
  }

  private static String provisioned(TestNode node) {
    return node.write("GET", "provisioned", "").replaceAll("\"for\":\"\\d+s\"", "");
  }

  private List<String> keys(String prefix) {
    return etcd.control("get", "--prefix", "--keys-only", "/weir/dc1/" + prefix)
        .lines()
        .filter(line -> !line.isEmpty())
        .toList();
  }

  private <T> List<T> sideBySide(int count, IntFunction<T> work) {
    List<Future<T>> running =
        IntStream.range(0, count)
            .mapToObj(i -> network.operator().submit(() -> work.apply(i)))
            .collect(Collectors.toList());
    return running.stream().map(Wait::result).toList();
  }

  private String weir(String... arguments) {
    return run(one, arguments);
  }

  private String run(TestNode node, String... arguments) {
    Outcome outcome = attempt(node, arguments);
    assertThat(outcome.status()).as(outcome.errors()).isZero();
    return outcome.output();
  }

  private Outcome attempt(String... arguments) {
    return attempt(one, arguments);
  }

  private Outcome attempt(TestNode node, String... arguments) {
    return InProcess.weir(
        network.operator(),
        Stream.concat(Stream.of(arguments), Stream.of("-c", node.file().toString()))
            .toArray(String[]::new));
  }
}
