package weir.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.config.ConfigReader;
import weir.control.ServiceFolders;
import weir.policy.BadInputException;

class ShippedFilesTest {
  @Test
  void theConfigurationNamesNoLink() {
    assertThatThrownBy(() -> ConfigReader.read(Path.of("weir.conf")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("link");
  }

  @ParameterizedTest
  @ValueSource(strings = {"bridge", "router", "uplink"})
  void itsExamplesLoadWithEachLink(String mode) throws IOException {
    String text =
        Files.readString(Path.of("weir.conf"))
            .replaceAll("#link \\{ mode = (?!" + mode + ")", "# ")
            .replaceAll("(?m)^#(?=[a-z\\]]|  \\{)", "");

    assertThat(ConfigReader.read("weir.conf", text).policy().sessions()).hasSize(3);
  }

  @Test
  void theTemplateDiffersFromTheServiceOnlyInItsNames() throws IOException {
    List<String> instance =
        SystemdUnit.read("weir@.service").settings().stream()
            .map(
                line ->
                    line.replace("-%i", "").replace("%i.conf", "weir.conf").replace(" for %i", ""))
            .toList();

    assertThat(instance).isEqualTo(SystemdUnit.read("weir.service").settings());
  }

  @Test
  void commandsSeekAnInstanceWhereItsUnitPutsIt() throws IOException {
    Path folder = ServiceFolders.instanceSocket(Path.of("/etc/weir/%i.conf")).getParent();

    assertThat(SystemdUnit.read("weir@.service").settings())
        .contains("RuntimeDirectory=" + Path.of("/run").relativize(folder));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Containerfile",
        "kubernetes/weir.yaml",
        "kubernetes/fleet.yaml",
        "../docs/installing.md"
      })
  void aVersionThatIsWrittenOutIsTheBuilds(String file) throws IOException {
    Pattern version = Pattern.compile("weir[-_:](\\d+(?:\\.\\d+)+)");

    assertThat(
            version.matcher(Files.readString(Path.of(file))).results().map(found -> found.group(1)))
        .containsOnly(System.getProperty("weir.version"));
  }
}
