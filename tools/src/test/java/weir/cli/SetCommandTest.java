package weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.cli.Invocation.weir;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SetCommandTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "--for 2h, 2, nothing to set",
    "--max 5, 2, has no unit",
    "--max 0, 2, 'give at least 1kbit, or none'",
    "--weight 0, 2, from 1 to",
    "--weight 2 --direction up, 2, holds in both directions",
    "--max 5mbit --for 0s, 2, over at once",
    "--max 5mbit --for 2h, 1, no daemon listens at"
  })
  void argumentsAreCheckedBeforeTheDaemonIsSought(String options, int status, String message) {

    String line = "set alice " + options + " --socket";
    String[] arguments = (line.replace(' ', '\0') + "\0" + folder.resolve("none")).split("\0", -1);

    Invocation run = weir(arguments);
    assertThat(run.status()).isEqualTo(status);
    assertThat(run.err()).contains(message);
  }
}
