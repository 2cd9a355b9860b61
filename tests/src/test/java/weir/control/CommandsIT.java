package weir.control;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.control.Operator.PATIENCE;
import static weir.lab.Network.customer;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import weir.lab.Daemon;
import weir.lab.Wait;
import weir.observe.Usage.Limit;
import weir.wire.Testbed;

/** The commands against one busy daemon, whose state file was damaged, all without a locale. */
class CommandsIT {
  private static final String ODD_NAME = "Café \"A\" \\ <b>\n\u001b[2J";
  private static final String PLAIN_NAME = "Café \"A\" \\ <b>\\n\\u001b[2J";

  private static Testbed bed;
  private static Operator operator;
  private static Daemon weir;

  @BeforeAll
  static void start() throws IOException {
    bed = Testbed.wired();
    operator = new Operator(bed);
    Files.createDirectory(bed.scratch().resolve("state"));
    bed.scratch().write("state/overrides.json", "{\"version\": 1, \"overr");
    bed.scratch().write("name", ODD_NAME);
    String policy =
        """
        link.rate { down = 1mbit, up = 100mbit }
        groups = [{ name = tower, max = 2mbit }]
        sessions = [
          { name = %s, ip = ["100.64.0.1"], max = 1mbit }
          { name = farm, parent = tower, ip = ["100.64.0.2"], max = 10mbit }
          { name = halls, ip = ["100.64.0.0/24"], per-host { max = 3mbit } }
        ]
        """
            .formatted(new ObjectMapper().writeValueAsString(ODD_NAME));
    ProcessBuilder command = Daemon.command(bed.configure(policy));
    command.environment().put("LC_ALL", "C");
    weir = new Daemon(bed.middle(), command).awaitReady();
    for (int customer = 1; customer <= 3; customer++) {
      bed.traffic().udp(UP, customer(customer), 4_000_000, 1_400);
    }
    bed.traffic().udp(DOWN, customer(2), 1_500_000, 1_400);
  }

  @AfterAll
  static void stop() {
    bed.close();
  }

  @Test
  void explainNamesWhatLimitsEachCustomer() {
    awaitLimits("100.64.0.1", Limit.NOTHING, Limit.CAP);
    awaitLimits("100.64.0.3", Limit.NOTHING, Limit.CAP);
    awaitLimits("100.64.0.2", Limit.LINK, Limit.GROUP);

    // A stall of the machine spoils the second that it falls in, so ask until one is clean.
    Wait.until(
        "both limits in words",
        PATIENCE,
        () -> {
          String text = operator.run("explain", "100.64.0.2");
          assertThat(text).contains("session    farm", "weir.conf:6");
          return text.contains("limited by the link") && text.contains("limited by group tower");
        });
  }

  @Test
  void aDamagedStateFileAndTheConfigurationsWarningsStandInTheStatus() {
    assertThat(weir.log()).contains("overrides.damaged-");
    assertThat(operator.ask(new Request.GetStatus()).warnings())
        .anyMatch(warning -> warning.contains("overrides.damaged-"))
        .anyMatch(warning -> warning.contains("above the 2 Mbit/s of \"tower\""));
  }

  @Test
  void anOddNameStaysPlainText() throws IOException {
    assertThat(shell("set \"$name\" --weight 2")).startsWith(PLAIN_NAME + ": weight 2");
    String json = shell("status --json");
    assertThat(new ObjectMapper().readTree(json).at("/overrides/0/target").asText())
        .isEqualTo(ODD_NAME);
    assertThat(json).doesNotContain("\u001b");
    assertThat(shell("top")).contains(PLAIN_NAME, "tower", "100.64.0.3").doesNotContain("\u001b");
    assertThat(shell("unset \"$name\"")).startsWith("unset " + PLAIN_NAME);
    weir.awaitLog("override unset: " + PLAIN_NAME);
  }

  @Test
  void topSortsFiltersAndGivesTheTerminalBack() {
    String script =
        "before=$(stty -g); echo earlier; LC_ALL=C \"$0\" top --socket \"$1\";"
            + " [ \"$(stty -g)\" = \"$before\" ] && echo restored; sleep 60";
    tmux(
        "new-session",
        "-d",
        "-x",
        "140",
        "-y",
        "20",
        "sh",
        "-c",
        script,
        Daemon.launcher(),
        operator.socket());
    try {
      awaitScreen(
          screen -> screen.contains(PLAIN_NAME) && screen.indexOf("farm") < screen.indexOf("Café"));
      tmux("send-keys", "n");
      awaitScreen(screen -> screen.indexOf("Café") < screen.indexOf("farm"));
      tmux("send-keys", "/", "far", "Enter");
      awaitScreen(screen -> screen.contains("farm") && !screen.contains("Café"));
      tmux("send-keys", "C-c");
      awaitScreen(screen -> screen.strip().equals("earlier\nrestored"));
    } finally {
      tmux("kill-server");
    }
  }

  private static void awaitLimits(String address, Limit down, Limit up) {
    Wait.until(
        address + " to be limited by " + down + " and " + up,
        PATIENCE,
        () -> {
          var now = operator.ask(new Request.Explain(address)).now();
          return now != null && now.down().limitedBy() == down && now.up().limitedBy() == up;
        });
  }

  /** The name goes by a file, since this JVM's own locale may not be able to pass it. */
  private static String shell(String arguments) {
    String script = "name=$(cat \"$2\"); LC_ALL=C \"$0\" " + arguments + " --socket \"$1\"";
    return bed.middle()
        .run(
            "sh",
            "-c",
            script,
            Daemon.launcher(),
            operator.socket(),
            bed.scratch().resolve("name").toString());
  }

  private static void awaitScreen(Predicate<String> condition) {
    Wait.until("the screen", PATIENCE, () -> condition.test(tmux("capture-pane", "-p")));
  }

  private static String tmux(String... arguments) {
    Stream<String> own =
        Stream.of("tmux", "-u", "-f", "/dev/null", "-S", bed.scratch().resolve("tmux").toString());
    return bed.middle().run(Stream.concat(own, Stream.of(arguments)).toArray(String[]::new));
  }
}
