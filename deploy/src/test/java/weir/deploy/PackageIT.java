package weir.deploy;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.lab.Capture;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.Namespace;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Traffic;
import weir.lab.Wait;
import weir.policy.Direction;

/** The package and the tarball, unpacked outside the checkout. */
class PackageIT {
  private static final String DEB = System.getProperty("weir.deb");
  private static Scratch scratch;
  private static Namespace host;

  @BeforeAll
  static void unpack() throws IOException {
    scratch = new Scratch();
    host = new Namespace();
    String tarball = Files.createDirectory(scratch.resolve("from tarball")).toString();
    host.run("dpkg-deb", "-x", DEB, scratch.resolve("deb").toString());
    host.run(
        "tar", "-xf", System.getProperty("weir.tarball"), "--strip-components=1", "-C", tarball);
  }

  @AfterAll
  static void cleanUp() {
    host.close();
    scratch.close();
  }

  @Test
  void lintianFindsNoError() {
    Namespace.Outcome lintian = host.attempt("lintian", "--fail-on", "error", DEB);

    assertThat(lintian.status()).as(lintian.toString()).isZero();
  }

  @Test
  void upgradesKeepTheConfiguration() {
    assertThat(host.run("dpkg-deb", "-I", DEB, "conffiles")).contains("/etc/weir/weir.conf");
  }

  @ParameterizedTest
  @ValueSource(strings = {"weir.service", "weir@.service"})
  void systemdRatesAUnitAtThreeOrLower(String name) {
    String unit = scratch.resolve("deb/lib/systemd/system/" + name).toString();

    assertThat(host.run("systemd-analyze", "security", "--offline=true", "--threshold=30", unit))
        .contains("Overall exposure level");
  }

  @Test
  void theManualPageAndTheCompletionKnowTheCommands() {
    Path share = scratch.resolve("deb/usr/share");
    String complete =
        """
        source "$0"; COMP_WORDS=(weir import tc --de); COMP_CWORD=3; COMP_LINE="${COMP_WORDS[*]}"
        _complete_weir; echo "${COMPREPLY[@]}"
        """;

    assertThat(host.run("man", "-l", share.resolve("man/man1/weir.1.gz").toString()))
        .contains("weir run", "weir import tc", "--dev");
    assertThat(host.run("bash", "-c", complete, share + "/bash-completion/completions/weir"))
        .isEqualToIgnoringNewLines("--dev");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          deb/usr      | bridged | mode = bridge, lan = lan0, wan = wan0
          deb/usr      | routed  | mode = router, lan = lan0
          from tarball | wired   | lan = "xdp:lan0", wan = "xdp:wan0"
          from tarball | tap     | lan = "tap:lantap", wan = "tap:wantap"
          """)
  void itShapesWithOnlyTheServicesCapabilities(String prefix, String wiring, String ports)
      throws IOException {
    try (Network network = network(wiring)) {
      String text = "link { %s, rate = 10mbit }\n%s".formatted(ports, Daemon.privateFiles(scratch));
      Daemon weir =
          new Daemon(network.middle(), confined(prefix, scratch.write("weir.conf", text)));
      weir.awaitReady();
      if (wiring.equals("tap")) {
        network.middle().wiring().addBridge("lanbr", Network.LAN_PORT, "lantap");
        network.middle().wiring().addBridge("wanbr", Network.WAN_PORT, "wantap");
      }
      Capture capture = network.own(new Capture(network));
      Traffic traffic = network.own(new Traffic(network));
      Flow flow = traffic.udp(Direction.DOWN, Network.customer(1), 15_000_000, 1_000);
      Wait.until("2,000 frames", Duration.ofSeconds(20), () -> capture.of(flow).count() > 2_000);

      assertThat(capture.of(flow).medianRateBps(Duration.ofMillis(200), 5))
          .as(weir.log())
          .isCloseTo(10e6, withinPercentage(10));
      traffic.stopAll();
      assertThat(weir.stop()).as(weir.log()).isZero();
    }
  }

  private static Network network(String wiring) {
    return switch (wiring) {
      case "bridged" -> Network.bridged();
      case "routed" -> Network.routed();
      default -> Network.wired();
    };
  }

  private static ProcessBuilder confined(String prefix, Path configuration) throws IOException {
    String capabilities =
        SystemdUnit.read("weir.service").capabilities().stream()
            .map(name -> ",+" + name.toLowerCase(Locale.ROOT))
            .collect(joining("", "-all", ""));
    return new ProcessBuilder(
        "setpriv",
        "--no-new-privs",
        "--bounding-set=" + capabilities,
        scratch.resolve(prefix + "/bin/weir").toString(),
        "run",
        "-c",
        configuration.toString());
  }
}
