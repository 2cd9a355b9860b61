package weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.cli.Invocation.weir;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.config.Configs;

/** What needs no etcd. */
class FleetCommandTest {
  @TempDir Path folder;

  @Test
  void aFileWithOnlyAFleetBlockIsEnoughToCheckAPolicy() {
    write("rows.csv", "name,ip,max\nflat-7,192.0.2.7,5mbit\n");

    assertThat(check("fleet.etcd = \"http://127.0.0.1\"", "customers = rows.csv"))
        .isEqualTo(new Invocation(0, "valid, and not published: 1 session in 2 files\n", ""));
  }

  @Test
  void aBadRowIsNamed() {
    write("rows.csv", "name,ip,max\nflat-7,192.0.2.777,5mbit\n");

    Invocation refused = check("fleet.etcd = \"http://127.0.0.1\"", "customers = rows.csv");

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err()).contains("rows.csv:2", "192.0.2.777");
  }

  @Test
  void aFileWithoutAFleetIsRefused() {
    Invocation refused = check("", "");

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err()).contains("node.conf: this names no fleet");
  }

  private Invocation check(String node, String policy) {
    return weir(
        "fleet", "apply", "--dry-run", "-c", write("node.conf", node), write("p.conf", policy));
  }

  private String write(String name, String text) {
    return Configs.write(folder.resolve(name), text).toString();
  }
}
