package weir.control.reload;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.policy.Session;
import weir.policy.Tree;
import weir.shape.Plan;

class CheckedConfigTest {
  private static final String ROWS =
      "a,192.0.2.1,1mbit\nb,192.0.2.2,2mbit\nc,192.0.2.3,3mbit\nc,192.0.2.4,\n";

  @TempDir Path folder;

  @Test
  void aReloadKeepsTheSessionsOfUnchangedRowsAndGivesWhatAFirstReadingWould() throws IOException {
    List<Session> first = read(ROWS, List.of());

    List<Session> second = read(ROWS.replace("2mbit", "9mbit"), first);
    assertThat(second.get(0)).isSameAs(first.get(0));
    assertThat(second.get(2)).isSameAs(first.get(2));

    read(ROWS.replace("192.0.2.4", "192.0.2.5"), first);
    read(ROWS.replace("b,", "d,"), first);
    read("z,192.0.2.9,1mbit\n" + ROWS, first);
    read(ROWS.substring(ROWS.indexOf("b,")), first);
    read(ROWS + "a,192.0.2.8,\n", first);
    read(ROWS, read(ROWS + "a,192.0.2.8,\n", first));
  }

  private List<Session> read(String rows, List<Session> earlier) throws IOException {
    Files.writeString(folder.resolve("t.csv"), "name,ip,max\n" + rows);
    Path file =
        Files.writeString(
            folder.resolve("weir.conf"),
            "link { lan = a, wan = b, rate = 5mbit }, customers = [\"t.csv\"]");
    CheckedConfig checked =
        CheckedConfig.read(
            file,
            ConfigFiles.onDisk(earlier),
            policy -> Plan.compile(policy, Tree.USUAL_FRAME_BYTES));
    assertThat(checked.config()).isEqualTo(ConfigReader.read(file));
    return checked.config().policy().sessions();
  }
}
