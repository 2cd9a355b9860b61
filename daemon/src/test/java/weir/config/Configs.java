package weir.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import weir.policy.BadInputException;
import weir.policy.Problem;

/** Configurations and tables for tests. The link takes line 1 of each configuration. */
public final class Configs {
  public static final String LINK = "link { lan = eth1, wan = eth2, rate = 1gbit }\n";

  private Configs() {}

  static Config read(String text) {
    return ConfigReader.read("w.conf", LINK + text);
  }

  public static Config table(Path file) {
    return ConfigReader.read(
        file.resolveSibling("w.conf").toString(),
        LINK + "customers = \"" + file.getFileName() + "\"");
  }

  public static String refusal(ThrowingCallable reading) {
    Throwable thrown = catchThrowable(reading);
    assertThat(thrown).isInstanceOf(BadInputException.class);
    return thrown.getMessage();
  }

  public static List<String> warnings(Config config) {
    return config.warnings().stream().map(Problem::toString).toList();
  }

  /** The groups and sessions as configuration, which leaves out where they were written. */
  public static List<String> members(Config config) {
    return ConfigWriter.write(config.policy())
        .lines()
        .filter(line -> line.startsWith("  {"))
        .map(line -> line.substring(4, line.length() - 2).replace("\"", ""))
        .toList();
  }

  public static byte[] sample(String name) {
    try (InputStream in = Configs.class.getResourceAsStream(name)) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static String sampleText(String name) {
    return new String(sample(name), StandardCharsets.UTF_8);
  }

  public static Path write(Path file, String text) {
    return write(file, text.getBytes(StandardCharsets.UTF_8));
  }

  public static Path write(Path file, byte[] bytes) {
    try {
      Files.createDirectories(file.getParent());
      return Files.write(file, bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
