package weir.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static weir.lab.Network.customer;
import static weir.policy.Direction.UP;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.Namespace.Outcome;
import weir.policy.BadInputException;
import weir.wire.Testbed;

/** One daemon's bad day, on a host with a small heap and a noexec /tmp. */
class RestartIT {
  private static final String POLICY = "link.rate = 100mbit, customers = [\"customers.csv\"]";
  private static final String NOEXEC_TMP =
      "mount --rbind /tmp /tmp && mount -o remount,bind,noexec /tmp && exec sh \"$@\"";

  @AutoClose private final Testbed bed = Testbed.wired();
  private final Operator operator = new Operator(bed);
  private final Path file = bed.configure(POLICY);

  @Test
  void aTableThatIsRefusedNeverCostsThePolicyThatRan() throws IOException {
    writeTable("bad");
    assertThat(weir("run").status()).as("a first start").isEqualTo(2);

    writeTable("2mbit");
    Daemon first = start();
    writeTable("1mbit");
    operator.ask(new Request.Reload());
    bed.scratch().write("customers.csv", "name,ip,max\n" + "a,192.0.2.1,1mbit\n".repeat(999_999));
    assertThatThrownBy(() -> operator.ask(new Request.Reload()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("customers.csv: 999,999 rows need a heap of", "-Xmx");
    first.signal("KILL");
    first.awaitExit();
    Outcome check = weir("check");
    assertThat(check.status()).isEqualTo(2);
    assertThat(check.errors()).contains("need a heap of");

    Files.delete(file);
    Daemon second = start();
    Flow flow = bed.traffic().udp(UP, customer(1), 3_000_000, 500);
    operator.awaitRate(flow, 1e6);
    assertThat(second.log()).contains("running the last good policy", "no such file");
    assertThat(weir("status").output()).contains("running the last good policy");
    assertThat(second.metrics().sum("weir_warnings", "kind=last_good_policy")).isEqualTo(1);

    bed.configure(POLICY);
    writeTable("2mbit");
    assertThat(operator.ask(new Request.Reload()).sessions().changed()).containsExactly("alice");
    assertThat(second.status().toString()).doesNotContain("last good policy");
  }

  private void writeTable(String cap) {
    String address = customer(1).getHostAddress();
    bed.scratch().write("customers.csv", "name,ip,max\nalice,%s,%s\n".formatted(address, cap));
  }

  private Daemon start() {
    return new Daemon(bed.middle(), new ProcessBuilder(command("run"))).awaitReady();
  }

  private Outcome weir(String command) {
    return bed.middle().attempt(command(command));
  }

  private String[] command(String command) {
    return new String[] {
      "env",
      "WEIR_JAVA_OPTS=-Xmx128m",
      "STATE_DIRECTORY=" + bed.scratch().resolve("weir-usual"),
      "XDG_STATE_HOME=" + bed.scratch().resolve("home"),
      "unshare",
      "--mount",
      "sh",
      "-c",
      NOEXEC_TMP,
      "sh",
      Daemon.launcher(),
      command,
      "-c",
      file.toString()
    };
  }
}
