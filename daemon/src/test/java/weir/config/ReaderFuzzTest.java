package weir.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.Fuzzing;
import weir.policy.BadInputException;

/** Any bytes are either refused in words, or give a policy that can be written and read again. */
public final class ReaderFuzzTest {
  private static final List<String> FILES =
      List.of("w.conf", "plans.csv", "ShapedDevices.csv", "network.json");

  /** The fuzzer runs in a scratch folder. */
  private static final Path FOLDER = Path.of("files");

  @Test
  void noFileEndsInAStackTrace(@TempDir Path scratch) throws IOException, InterruptedException {
    String variables = "v { a = 5, b = ${v.a}mbit }\ngroups += { name = g, max = ${v.b} }";
    List<byte[]> corpus =
        List.of(
            seed(0, ConfigReaderTest.EVERY_KEY.getBytes(UTF_8)),
            seed(0, (Configs.LINK + variables).getBytes(UTF_8)),
            seed(1, Configs.sample("plans.csv")),
            seed(1, Configs.sample("plans-spreadsheet.csv")),
            seed(2, Configs.sample("ShapedDevices.csv")),
            seed(3, Configs.sample("network.json")));

    Fuzzing.run(ReaderFuzzTest.class, "weir.config.**:weir.policy.**", corpus, 2_000, scratch);
  }

  /** The first byte chooses the file, and the rest is its content. */
  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length == 0) {
      return;
    }
    String name = FILES.get(input[0] & 3);
    byte[] content = Arrays.copyOfRange(input, 1, input.length);
    Config config;
    try {
      config = read(name, content);
    } catch (BadInputException refused) {
      return;
    }
    String written = ConfigWriter.write(config.policy());
    if (!ConfigWriter.write(ConfigReader.read("again", written).policy()).equals(written)) {
      throw new AssertionError(written);
    }
  }

  private static Config read(String name, byte[] content) {
    if (name.endsWith(".conf")) {
      return ConfigReader.read(Configs.write(FOLDER.resolve(name), content));
    }
    if (!name.equals("plans.csv")) {
      FILES
          .subList(2, 4)
          .forEach(file -> Configs.write(FOLDER.resolve(file), Configs.sample(file)));
    }
    Path file = Configs.write(FOLDER.resolve(name), content);
    return Configs.table(name.endsWith(".csv") ? file : FOLDER.resolve("ShapedDevices.csv"));
  }

  private static byte[] seed(int file, byte[] content) {
    return ByteBuffer.allocate(1 + content.length).put((byte) file).put(content).array();
  }
}
