package weir.control.lastgood;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.policy.BadInputException;
import weir.policy.Policy;
import weir.policy.Session;

class StartingConfigTest {
  private static final Instant NOON = Instant.parse("2030-01-01T12:00:00Z");
  private static final String CONFIGURATION =
      """
      link { lan = a, wan = b, rate = 100mbit }
      include "groups"
      customers = ["customers.csv"]
      state-dir = "state"
      """;

  @TempDir Path folder;
  private Path file;
  private Path archive;
  private StateDirs stateDirs;
  private Policy good;

  @BeforeEach
  void runOnce() throws IOException {
    file = Files.writeString(folder.resolve("weir.conf"), CONFIGURATION);
    Files.writeString(folder.resolve("groups.conf"), "groups = [{ name = town, max = 50mbit }]");
    Files.writeString(
        folder.resolve("customers.csv"), "name,ip,max,parent\nZoë,192.0.2.1,5mbit,town\n", UTF_16);
    stateDirs = new StateDirs(folder.resolve("usual"), folder.resolve("home"));
    StartingConfig first = StartingConfig.read(file, stateDirs);
    assertThat(first.fallback()).isNull();
    good = first.config().policy();
    Path state = Files.createDirectory(folder.resolve("state"));
    archive = state.resolve("last-good.zip");
    new LastGoodFile(state).save(first.files(), folder.resolve("control.sock"), NOON);
  }

  @Test
  void aBadRowGivesTheLastGoodPolicyAndTheCause() throws IOException {
    Files.writeString(folder.resolve("customers.csv"), "name,ip,max\nbob,192.0.2.300,5mbit\n");

    assertThat(assertRunsTheCopy().warning())
        .contains("last good policy", NOON.toString(), "customers.csv:2");
  }

  @Test
  void aFileThatDoesNotParseStillTellsItsStateFolder() throws IOException {
    Files.writeString(file, "# state-dir = old\nsessions = [{\n" + CONFIGURATION);

    assertRunsTheCopy();
  }

  @Test
  void whenEveryFileIsGoneALinkLeadsToTheStateFolder() throws IOException {
    stateDirs.remember(file, folder.resolve("state"));
    for (String name : List.of("weir.conf", "groups.conf", "customers.csv")) {
      Files.delete(folder.resolve(name));
    }

    assertThat(assertRunsTheCopy().cause()).contains("no such file");
    assertThat(stateDirs.controlSocket(file)).contains(folder.resolve("control.sock"));
  }

  @Test
  void soDoesItWhenTheFileIsCutShort() throws IOException {
    stateDirs.remember(file, folder.resolve("state"));
    Files.writeString(file, "");

    assertRunsTheCopy();
  }

  @Test
  void anotherConfigurationsCopyIsNotRun() throws IOException {
    Path other = Files.writeString(folder.resolve("other.conf"), CONFIGURATION + "maxx = 1");

    assertThatThrownBy(() -> StartingConfig.read(other, stateDirs))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("maxx");
  }

  @Test
  void aDamagedCopyIsReportedBesideTheCauseAndNeverRun() throws IOException {
    Files.writeString(file, CONFIGURATION + "maxx = 1");
    String whole = Files.readString(archive, ISO_8859_1);

    for (String damaged : List.of(whole.replace("100mbit", "900mbit"), whole.substring(0, 300))) {
      Files.writeString(archive, damaged, ISO_8859_1);
      assertThatThrownBy(() -> StartingConfig.read(file, stateDirs))
          .isInstanceOf(BadInputException.class)
          .hasMessageContainingAll("maxx", "last-good.zip");
    }
  }

  @Test
  void formatOneOpensAndALaterOneIsNamed() throws IOException {
    Files.writeString(file, CONFIGURATION + "maxx = 1");

    writeArchive(1);
    assertThat(StartingConfig.read(file, stateDirs).config().policy().sessions())
        .extracting(Session::name)
        .containsExactly("kept");
    writeArchive(2);
    assertThatThrownBy(() -> StartingConfig.read(file, stateDirs))
        .hasMessageContaining("its format, 2, is unknown");
  }

  private StartingConfig.Fallback assertRunsTheCopy() {
    StartingConfig starting = StartingConfig.read(file, stateDirs);
    assertThat(starting.config().policy()).isEqualTo(good);
    return requireNonNull(starting.fallback());
  }

  private void writeArchive(int version) throws IOException {
    Map<String, String> entries =
        Map.of(
            "manifest.json",
            """
            {"version": %d, "saved_at": "%s", "control_socket": "/run/s", "files": ["%s"]}
            """
                .formatted(version, NOON, file),
            "files" + file,
            "link { lan = a, wan = b, rate = 1mbit }, sessions = [{ name = kept, vlan = 7 }]");
    try (var zip = new ZipOutputStream(Files.newOutputStream(archive))) {
      for (Map.Entry<String, String> entry : entries.entrySet()) {
        zip.putNextEntry(new ZipEntry(entry.getKey()));
        zip.write(entry.getValue().getBytes(UTF_8));
      }
    }
  }
}
