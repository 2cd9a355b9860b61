package weir.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.policy.Direction.DOWN;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import weir.lab.Capture;
import weir.lab.Daemon;
import weir.lab.Etcd;
import weir.lab.FleetNetwork;
import weir.lab.Namespace.Outcome;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Traffic;
import weir.lab.UdpFlow;

/** One customer's traffic over two edges, and its quota and bill on each. */
class FleetUsageIT {
  private static final long QUOTA_BYTES = 600_000;

  @Test
  void aQuotaBitesOnTheSumAndAKilledNodesPartStaysInTheBill() {
    try (var scratch = new Scratch();
        var network = new FleetNetwork(2, 1)) {
      Etcd etcd = new Etcd(network, scratch).awaitReady();
      var one = new TestNode(network, 0, scratch, "100mbit", "etcd = " + etcd.endpointList());
      var two = new TestNode(network, 1, scratch, "100mbit", "etcd = " + etcd.endpointList());
      one.start();
      two.start();
      // It is about noon there, so the test sees no midnight.
      Path policy =
          scratch.write(
              "policy.conf",
              """
              time-zone = "%s"
              sessions = [{ name = flat-7, ip = "100.64.0.7", max = 20mbit
                quota { amount = 600kB, per = month, max = 10mbit } }]
              """
                  .formatted(ZoneOffset.ofHours(12 - OffsetTime.now(ZoneOffset.UTC).getHour())));
      Outcome applied = weir(one, "fleet", "apply", "--wait=0", policy.toString());
      assertThat(applied.status()).as(applied.errors()).isZero();
      one.daemon().awaitReady();
      two.daemon().awaitReady();
      one.awaitCap("flat-7", 20_000_000);
      two.awaitCap("flat-7", 20_000_000);

      long sentBytes = deliver(network.edge(0), one) + deliver(network.edge(1), two);
      assertThat(two.daemon().stop()).isZero();
      one.await("the leave", () -> usage(one).required("warnings").isEmpty());
      assertThat(downBytes(one)).isEqualTo(sentBytes);

      // Without etcd it is in no list of nodes, and its bytes count all the same.
      etcd.kill(0);
      two.start().awaitReady();
      sentBytes += deliver(network.edge(1), two);
      one.awaitCap("flat-7", 10_000_000);
      two.awaitCap("flat-7", 10_000_000);
      for (TestNode node : List.of(one, two)) {
        assertThat(downBytes(node)).isEqualTo(sentBytes);
        assertThat(usage(node).required("warnings")).isEmpty();
      }

      two.daemon().signal("KILL");
      two.daemon().awaitExit();
      Outcome bill = weir(one, "usage", "flat-7", "--csv");
      assertThat(bill.output()).contains("," + sentBytes + ",0,");
      assertThat(bill.status()).isEqualTo(1);
      assertThat(bill.errors()).contains("the usage of node \"edge-2\" after", "may be missing");
    }
  }

  /** Sends a little over a third of the quota across one edge, and returns how much arrived. */
  private static long deliver(Network edge, TestNode node) {
    try (var capture = new Capture(edge);
        var traffic = new Traffic(edge)) {
      UdpFlow flow = traffic.udp(DOWN, Network.customer(7), 2_000_000, 1_000);
      node.await("traffic", () -> flow.sentFrames() * 1_000 > QUOTA_BYTES / 3);
      flow.stop();
      node.await("the last frame", () -> capture.of(flow).bytes() == flow.sentFrames() * 1_000);
      return capture.of(flow).bytes();
    }
  }

  private static JsonNode usage(TestNode node) {
    return TestNode.json(node.daemon().body("/api/v1/usage?name=flat-7"));
  }

  private static long downBytes(TestNode node) {
    return usage(node).at("/members/0/down_bytes").asLong();
  }

  private static Outcome weir(TestNode node, String... arguments) {
    List<String> command = new ArrayList<>(List.of(Daemon.launcher()));
    command.addAll(List.of(arguments));
    command.add("--config=" + node.file());
    return node.host().attempt(command.toArray(String[]::new));
  }
}
