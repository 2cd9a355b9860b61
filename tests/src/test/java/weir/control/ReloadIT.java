package weir.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.control.Operator.PATIENCE;
import static weir.lab.Network.customer;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.Namespace.Outcome;
import weir.lab.UdpFlow;
import weir.lab.Wait;
import weir.policy.BadInputException;
import weir.policy.Discipline;
import weir.wire.Testbed;

class ReloadIT {
  private static final List<Discipline> FAIR_SCHEDULERS =
      List.of(Discipline.values()).stream().filter(d -> d != Discipline.FIFO).toList();

  @AutoClose private final Testbed bed = Testbed.wired();
  private final Operator operator = new Operator(bed);

  @Test
  void aHundredReloadsLoseNothingAndLeakNothing() {
    // The serial collector leaves dead space that a histogram counts as live.
    Daemon weir = bed.asShipped().start(policy(0));
    List<UdpFlow> modest =
        List.of(
            bed.traffic().udp(UP, customer(1), 500_000, 200),
            bed.traffic().udp(DOWN, customer(1), 500_000, 200));
    Flow greedy = bed.traffic().udp(UP, customer(2), 12_000_000, 1_000);
    operator.awaitRate(greedy, 4e6);

    long startNanos = Wait.epochNanos();
    reload(1, 30);
    // The first save of usage loads SQLite, which must not count as a leak.
    Wait.until(
        "usage to be saved",
        PATIENCE,
        () -> Files.exists(bed.scratch().resolve("state/usage.db-wal")));
    Footprint early = Footprint.of(bed, weir);
    reload(31, 100);
    Footprint late = Footprint.of(bed, weir);
    bed.traffic().stopAll();

    for (UdpFlow flow : modest) {
      Wait.until("all frames", PATIENCE, () -> bed.capture().of(flow).count() >= flow.sentFrames());
      assertThat(bed.capture().of(flow).isInOrder()).isTrue();
    }
    assertThat(bed.capture().of(greedy).isInOrder()).isTrue();
    assertThat(bed.capture().of(greedy).between(startNanos, Wait.epochNanos()).rateBps())
        .isLessThan(4.04e6);
    assertThat(weir.metrics().account(UP).isBalanced()).isTrue();
    assertThat(weir.metrics().sum("weir_reloads_total", "result=applied")).isEqualTo(80);
    assertThat(weir.metrics().sum("weir_reloads_total", "result=refused")).isEqualTo(20);
    assertThat(late.descriptors()).isLessThanOrEqualTo(early.descriptors() + 1);
    System.out.println("The heap grew by " + (late.heapBytes() - early.heapBytes()));
    assertThat(late.heapBytes() - early.heapBytes()).isLessThan(1_000_000);
  }

  @Test
  void theOperatorIsToldWhatAReloadDid() {
    Daemon weir = bed.start("link.rate = 2mbit");
    Flow flow = bed.traffic().udp(UP, customer(1), 6_000_000, 500);

    bed.configure("link.rate = 4mbit\nsessions = [{ name = a, maxx = 1mbit }]");
    weir.signal("HUP");
    weir.awaitLog("reload refused, nothing changed");
    Outcome refused = operator.attempt("reload");
    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.errors()).contains("weir.conf:3", "maxx");
    operator.awaitRate(flow, 2e6);

    bed.configure("link.rate = 4mbit, link.lan = other0");
    Outcome applied = operator.attempt("reload");
    assertThat(applied.output()).isEqualTo("link.rate changed\n");
    assertThat(applied.errors()).contains("link.lan changed, which takes effect only at a restart");
    operator.awaitRate(flow, 4e6);

    bed.configure("link.rate = 40gbit, default.max = 4mbit");
    assertThat(operator.ask(new Request.Reload()).warnings())
        .singleElement()
        .asString()
        .startsWith("link.buffer");

    bed.middle().run("ip", "link", "set", "lan0", "mtu", "9000");
    bed.middle().run("ip", "link", "set", "wan0", "mtu", "9000");
    weir.awaitLog("now scheduling frames of up to 90");
    operator.awaitRate(flow, 4e6);
  }

  /** Every fifth file is cut off, as if an editor were still writing it. */
  private void reload(int first, int last) {
    for (int round = first; round <= last; round++) {
      String text = policy(round);
      if (round % 5 == 0) {
        bed.configure(text.substring(0, text.length() - 2 - round));
        assertThatThrownBy(() -> operator.ask(new Request.Reload()))
            .isInstanceOf(BadInputException.class);
      } else {
        bed.configure(text);
        assertThat(operator.ask(new Request.Reload()).keys()).contains("scheduler");
      }
      Wait.sleep(Duration.ofMillis(10));
    }
  }

  /** The modest customer's session changes its name, its group and the rule that leads to it. */
  private static String policy(int round) {
    String others =
        IntStream.range(round, round + 200)
            .mapToObj(
                i ->
                    "{ name = c%d, ip = [\"10.9.%d.%d\"], max = 1mbit }"
                        .formatted(i, i / 256, i % 256))
            .collect(Collectors.joining("\n"));
    return """
        link.rate = %dmbit, scheduler = "%s"
        groups = [{ name = g0, max = 9mbit }, { name = g1, parent = g0 }, { name = spare%d }]
        sessions = [
          { name = modest%d, parent = g%d, min = 2mbit, %s, queue { type = fifo, limit = 5s } }
          { name = greedy, parent = g%d, max = 4mbit, ip = ["%s"] }
          %s
        ]
        """
        .formatted(
            10 + round % 7,
            FAIR_SCHEDULERS.get(round % FAIR_SCHEDULERS.size()).key(),
            round,
            round / 3,
            round % 2,
            round % 4 < 2
                ? "ip = [\"" + customer(1).getHostAddress() + "\"]"
                : "ip = [\"100.64.0.0/10\"]",
            round / 2 % 2,
            customer(2).getHostAddress(),
            others);
  }

  /** The heap is what survives a full collection, as the JDK's own tool counts it. */
  private record Footprint(int descriptors, long heapBytes) {
    static Footprint of(Testbed bed, Daemon weir) {
      String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
      String[] words =
          bed.middle()
              .run(jcmd, Long.toString(weir.pid()), "GC.class_histogram")
              .strip()
              .split("\\s+", -1);
      return new Footprint(
          new File("/proc/" + weir.pid() + "/fd").list().length,
          Long.parseLong(words[words.length - 1]));
    }
  }
}
