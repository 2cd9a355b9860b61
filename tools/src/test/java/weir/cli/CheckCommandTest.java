package weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.cli.Invocation.weir;
import static weir.config.Configs.LINK;
import static weir.config.Configs.sample;
import static weir.config.Configs.write;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckCommandTest {
  private static final String POLICY =
      """
      groups = [{ name = dorms, max = 600mbit }]
      sessions = [
        { name = library, ip = ["192.0.2.0/26"], min = 50mbit, max = 200mbit, weight = 2 }
        { name = halls, parent = dorms, ip = ["198.51.100.0/30"], per-host { max = 20mbit } }
      ]
      """;

  @TempDir Path folder;

  @Test
  void checkDrawsTheTree() {
    assertThat(check(LINK + POLICY).out().lines().limit(8))
        .containsExactly(
            "                      ── each way, Mbit/s ───────────────",
            "                      min  floor  all busy   max    delay",
            "link                    -      -      1000  1000        -   lan eth1, wan eth2",
            "├─ dorms                -  237.5        80   600        -",
            "│  └─ halls             -  237.5        80     -        -   198.51.100.0/30",
            "│     └─ each host      -     20        20    20  4.84 ms   up to 4 hosts",
            "├─ library             50    200       200   200   484 us   192.0.2.0/26; weight 2",
            "└─ default              -  237.5       720     -   408 us   everything else");
  }

  @Test
  void checkPrintsJson() throws IOException {
    JsonNode report = json(check(LINK + POLICY, "--json"));

    assertThat(report.findValuesAsText("name")).containsExactly("library", "halls", "dorms");
    assertThat(report.at("/sessions/0/up"))
        .hasToString("{\"min_bps\":50000000,\"max_bps\":200000000}");
    assertThat(report.at("/sessions/1/down")).hasToString("{\"min_bps\":0,\"max_bps\":null}");
    assertThat(report.at("/groups/0/guaranteed_bps/down").asLong()).isEqualTo(237_500_000);
    assertThat(report.get("warnings")).isEmpty();
  }

  @Test
  void theFloorStandsBesideTheRateWithEveryoneBusy() throws IOException {
    JsonNode open =
        json(check(
                LINK + "sessions = [{ name = a, vlan = 1, max = 10mbit }, { name = b, vlan = 2 }]",
                "--json"))
            .at("/sessions/1");

    assertThat(open.at("/guaranteed_bps/down").asLong()).isEqualTo(333_333_333);
    assertThat(open.at("/all_busy_bps/down").asLong()).isEqualTo(495_000_000);
  }

  @Test
  void aCapOutOfReachIsFollowedByTheOneThatBinds() {
    assertThat(
            check(
                    LINK
                        + "groups = [{ name = g, max = 6mbit }]\nsessions = [{ name = a, parent = g, vlan = 1, max = 7mbit }]")
                .out())
        .contains(" 7 (6) ");
  }

  @Test
  void aDelayBoundIsJudgedAtTheMtu() {
    String policy =
        "link { lan = absent1, wan = absent2, rate = 100mbit }\nscheduler = qos-fq\n"
            + "sessions = [{ name = a, vlan = 1, min = 8mbit, max = 8mbit, delay-bound = 5ms }]";

    assertThat(check(policy).err()).isEmpty();
    Invocation jumbo = check(policy, "--mtu=9000");
    assertThat(jumbo.status()).isZero();
    assertThat(jumbo.err()).startsWith("warning: ").contains("w.conf:3", "19471us", "MTU of 9000");
  }

  @Test
  void anotherHoursRatesAreShown() throws IOException {
    String policy =
        LINK
            + "sessions = [{ name = a, vlan = 1, max = 9mbit, schedule = [{ from = \"18:00\", to = \"23:00\", max = 2mbit }] }]";

    assertThat(json(check(policy, "--json", "--at=19:30")).at("/sessions/0/up/max_bps").asLong())
        .isEqualTo(2_000_000);
    assertThat(json(check(policy, "--json", "--at=23:00")).at("/sessions/0/up/max_bps").asLong())
        .isEqualTo(9_000_000);
  }

  @Test
  void theFileNeedsNoFlag() {
    assertThat(weir("check", write(folder.resolve("w.conf"), LINK).toString()).out())
        .contains("w.conf is valid");
  }

  @Test
  void aHostThatLacksThePortsFailsItsCheck() throws IOException {
    String policy = "link { mode = bridge, lan = absent1, wan = absent2, rate = 1gbit }";

    assertThat(check(policy, "--host").status()).isEqualTo(2);
    assertThat(check(policy, "--host").out()).contains("absent1", "will not work");
    assertThat(json(check(policy, "--host", "--json")).at("/host/works").asBoolean(true)).isFalse();
  }

  @Test
  void aLongListIsShortenedUnlessAllIsAsked() {
    var table = new StringBuilder("name,ip,rate,Notes\n");
    for (int i = 0; i < 100; i++) {
      table.append("c%d,192.0.2.%d,1M,\n".formatted(i, i));
    }
    write(folder.resolve("t.csv"), table.toString());

    assertThat(check(LINK + "customers = t.csv").out())
        .contains("c24 ", "75 more", "default", "100 customers; ignored columns: Notes")
        .doesNotContain("c25 ");
    assertThat(check(LINK + "customers = t.csv", "--all").out()).contains("c99 ");
  }

  @Test
  void badInputIsStatusTwoAndAWarningIsNot() {
    Invocation refused = check(LINK + "default.max = 5");
    Invocation warned = check(LINK + "sessions = [{ name = \"a\\u001b[2J\" }]");

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err()).startsWith(folder + "/w.conf:2: ").hasLineCount(1);
    assertThat(warned.status()).isZero();
    assertThat(warned.err()).startsWith("warning: ");
    assertThat(warned.out() + warned.err()).doesNotContain("\u001b");
  }

  @Test
  void anImportGivesThePolicyOfTheFilesThemselves() throws IOException {
    write(folder.resolve("network.json"), sample("network.json"));
    write(folder.resolve("ShapedDevices.csv"), sample("ShapedDevices.csv"));
    JsonNode direct = json(check(LINK + "customers = ShapedDevices.csv", "--json"));

    for (String form : List.of("--json", "--lan=eth1")) {
      Invocation imported =
          weir("import", "libreqos", folder.toString(), "--down=1G", "--up=1G", form);
      JsonNode report = json(check(imported.out(), "--json"));

      assertThat(report.get("sessions")).hasSize(3).isEqualTo(direct.get("sessions"));
      assertThat(report.get("groups")).hasSize(2).isEqualTo(direct.get("groups"));
    }
  }

  private Invocation check(String text, String... flags) {
    Path file = write(folder.resolve("w.conf"), text);
    return weir(
        Stream.concat(Stream.of("check", "-c", file.toString()), Stream.of(flags))
            .toArray(String[]::new));
  }

  private static JsonNode json(Invocation result) throws IOException {
    return new ObjectMapper().readTree(result.out());
  }
}
