package weir.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import weir.lab.Arrivals;
import weir.lab.Flow;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Wait;
import weir.policy.Direction;

/** The kernel's HTB on a bridge's two ports, and then Weir with what it imported from them. */
@Isolated
class TcImportIT {
  /**
   * Down, the rates fill the link, so each customer gets just its minimum. Up, each is held by its
   * ceil. The bursts let HTB ride out a busy machine.
   */
  private static final String SCRIPT =
      """
      set -e
      class() { tc class add dev $1 parent 1:$2 classid 1:$3 htb rate $4 ceil $5 burst 30k cburst 30k; }
      tc qdisc add dev lan0 root handle 1: htb default 30 r2q 200
      class lan0 0 1 20mbit 20mbit
      class lan0 1 2 14mbit 20mbit
      class lan0 2 10 500kbps 5mbit
      class lan0 2 20 10mbit 20mbit
      class lan0 1 30 6mbit 20mbit
      FILTER="tc filter add dev lan0 protocol ip"
      $FILTER parent 1: prio 1 handle 2: u32 divisor 256
      $FILTER parent 1: prio 1 u32 match ip dst 100.64.0.0/24 hashkey mask 0xff at 16 link 2:
      $FILTER parent 1: prio 1 u32 ht 2:1: match u32 0 0 flowid 1:10
      $FILTER parent 1: prio 1 u32 ht 2:2: match u32 0 0 flowid 1:2
      $FILTER parent 1:2 prio 1 u32 match u32 0 0 flowid 1:20

      tc qdisc add dev wan0 root handle 1: htb default c r2q 200
      class wan0 0 1 20mbit 20mbit
      class wan0 1 a 2mbit 3mbit
      class wan0 1 b 2mbit 5mbit
      class wan0 1 c 6mbit 8mbit
      tc filter add dev wan0 protocol ip prio 1 u32 match ip src 100.64.0.1 flowid 1:a
      tc filter add dev wan0 protocol ip prio 1 u32 match ip src 100.64.0.1 flowid 1:c
      tc filter add dev wan0 protocol ip prio 1 u32 match ip src 100.64.0.2 flowid 1:b
      """;

  private static final double[] EXPECTED_BPS = {4e6, 10e6, 6e6, 3e6, 5e6, 8e6};
  private static final Duration SETTLING = Duration.ofMillis(1_500);
  private static final Duration WINDOW = Duration.ofMillis(500);
  private static final int WINDOWS = 5;

  @Test
  void theKernelAndWeirGiveTheSameTrafficTheSameRates() {
    try (Testbed bed = Testbed.bridged()) {
      String script = bed.scratch().write("htb.sh", SCRIPT).toString();
      bed.middle().run("sh", script);
      Namespace.Outcome live = bed.weir("import", "tc", "--dev", "wan0", "--dev", "lan0");
      assertThat(live.status()).as(live.errors()).isZero();
      assertThat(withoutComments(live))
          .isEqualTo(withoutComments(bed.weir("import", "tc", script)))
          .contains("lan = lan0, wan = wan0");

      List<Double> kernelBps = measure(bed);
      bed.middle().run("sh", "-c", "tc qdisc del dev lan0 root && tc qdisc del dev wan0 root");
      bed.start(live.output());
      List<Double> weirBps = measure(bed);

      for (int i = 0; i < EXPECTED_BPS.length; i++) {
        assertThat(weirBps.get(i))
            .as("HTB %s, Weir %s", kernelBps, weirBps)
            .isCloseTo(kernelBps.get(i), withinPercentage(2))
            .isCloseTo(EXPECTED_BPS[i], withinPercentage(2));
      }
    }
  }

  @Test
  void anIfbDeviceIsFoundFromThePortThatFeedsIt() {
    String script =
        """
        set -e
        ip link add up0 type veth
        for dev in lan0 up0; do
          tc qdisc add dev $dev root handle 1: htb
          tc class add dev $dev classid 1:1 htb rate 9mbit
        done
        tc filter add dev lan0 u32 match ip dst 192.0.2.1 flowid 1:1
        tc filter add dev up0 u32 match ip src 192.0.2.1 flowid 1:1
        tc qdisc add dev lan0 ingress
        tc filter add dev lan0 parent ffff: u32 match u32 0 0 action mirred egress redirect dev up0
        """;
    try (Testbed bed = Testbed.wired()) {
      bed.middle().run("sh", "-c", script);

      assertThat(bed.weir("import", "tc", "--dev", "lan0").output())
          .contains("lan = lan0, wan = wan,", "ip = [\"192.0.2.1\"], min = 9mbit, max = 9mbit");
    }
  }

  private static String withoutComments(Namespace.Outcome outcome) {
    return outcome.output().replaceAll("(?m)^#.*\n", "");
  }

  private static List<Double> measure(Testbed bed) {
    List<Flow> flows = new ArrayList<>();
    for (Direction direction : List.of(DOWN, UP)) {
      for (int customer = 1; customer <= 3; customer++) {
        flows.add(bed.traffic().udp(direction, Network.customer(customer), 16_000_000, 1_000));
      }
    }
    Wait.sleep(SETTLING.plus(WINDOW.multipliedBy(WINDOWS)));
    List<Arrivals> arrivals = flows.stream().map(bed.capture()::of).toList();
    bed.traffic().stopAll();
    return arrivals.stream().map(flow -> flow.medianRateBps(WINDOW, WINDOWS)).toList();
  }
}
