package weir.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Outline;
import weir.simulate.traffic.WorkloadReader;

/** What the manual shows must load. */
class ExamplesTest {
  private static final Path PROJECT = Path.of("..");
  private static final Pattern BLOCK = Pattern.compile("(?ms)^ *```hocon\n(.*?)^ *```");
  private static final String WORKLOAD_MARK = "# load.conf";
  private static final Pattern TABLE = Pattern.compile("[\\w/.-]+\\.csv");

  @ParameterizedTest
  @ValueSource(strings = {"edge-router.conf", "data-centre.conf", "campus.conf"})
  void anExampleLoadsWithNoWarning(String name) {
    Config config = ConfigReader.read(PROJECT.resolve("config").resolve(name));

    assertThat(config.policy().sessions()).isNotEmpty();
    assertThat(config.warnings()).isEmpty();
  }

  static List<Named<String>> blocks() throws IOException {
    List<Named<String>> blocks = new ArrayList<>();
    try (Stream<Path> docs = Files.list(PROJECT.resolve("docs"))) {
      for (Path page : Stream.concat(Stream.of(PROJECT.resolve("README.md")), docs).toList()) {
        String text =
            Files.isRegularFile(page) && page.toString().endsWith(".md")
                ? Files.readString(page)
                : "";
        for (Matcher block = BLOCK.matcher(text); block.find(); ) {
          if (block.group(1).startsWith(WORKLOAD_MARK)) {
            continue;
          }
          blocks.add(
              Named.of(
                  page.getFileName() + ":" + TextFile.lineAt(text, block.start()), block.group(1)));
        }
      }
    }
    return blocks;
  }

  /** A block may leave out the link, or part of it, and gets a table for each that it names. */
  @ParameterizedTest
  @MethodSource("blocks")
  void aBlockOfTheManualLoads(String block, @TempDir Path folder) {
    var text =
        new StringBuilder(block.contains("lan =") || block.contains("wan =") ? "" : Configs.LINK);
    Matcher table = TABLE.matcher(block);
    for (int i = 1; table.find(); i++) {
      table.appendReplacement(text, "table-" + i);
      Configs.write(folder.resolve("table-" + i), table(block, i));
    }
    table.appendTail(text);

    assertThat(ConfigReader.read(folder + "/block.conf", text.toString()).warnings()).isEmpty();
  }

  private static String table(String block, int number) {
    String row = "row-%d,100.127.0.%d,".formatted(number, number);
    return block.contains("columns")
        ? "Tenant,ip,Rx rate,Tx rate\n" + row + "1000,500\n"
        : "name,ip,rate\n" + row + "1M\n";
  }

  @Test
  void theManualsWorkloadFitsTheConfigurationAboveIt(@TempDir Path folder) throws IOException {
    List<String> blocks =
        BLOCK
            .matcher(Files.readString(PROJECT.resolve("docs/simulator.md")))
            .results()
            .map(block -> block.group(1))
            .toList();
    var outline = new Outline(ConfigReader.read("weir.conf", blocks.get(0)).policy());
    Path workload = Configs.write(folder.resolve("load.conf"), blocks.get(1));

    assertThat(blocks.get(1)).startsWith(WORKLOAD_MARK);
    assertThat(WorkloadReader.read(workload, outline).sources()).hasSize(4);
  }
}
