package weir.config;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.LINK;
import static weir.config.Configs.members;
import static weir.config.Configs.read;
import static weir.config.Configs.refusal;
import static weir.config.Configs.warnings;
import static weir.config.Configs.write;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HoconTest {
  @TempDir Path folder;

  @Test
  void anIncludeNeverOpensAConnection() throws IOException {
    try (ServerSocketChannel server = ServerSocketChannel.open()) {
      server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      server.configureBlocking(false);
      String url = "\"http://127.0.0.1:" + server.socket().getLocalPort() + "/a.conf\"";

      for (String form : List.of(url, "url(" + url + ")", "required(url(" + url + "))")) {
        assertThat(refusal(() -> read("include " + form))).startsWith("w.conf:2: only files");
      }
      assertThat(server.accept()).isNull();
    }
  }

  @Test
  void theClassPathAndTheEnvironmentAreOutOfReach() {
    assertThat(refusal(() -> read("include classpath(\"weir/config/network.json\")")))
        .startsWith("w.conf:2: only files");
    assertThat(refusal(() -> read("include \"weir/config/network.json\""))).contains("no file");
    assertThat(refusal(() -> read("state-dir = ${PATH}")))
        .startsWith("w.conf:2: ${PATH} has no value");
    assertThat(refusal(() -> read("state-dir = ${user.dir}"))).contains("has no value");
    assertThat(read("state-dir = ${?PATH}").settings()).isEqualTo(Settings.DEFAULT);
  }

  @Test
  void pathsAndErrorsBelongToTheFileThatHoldsThem() {
    write(folder.resolve("sub/t.csv"), "name,ip,rate\na,192.0.2.1,5M\n");
    write(folder.resolve("sub/more.conf"), "customers = t.csv\n");
    Path main = write(folder.resolve("w.conf"), LINK + "include \"sub/more\"\n");
    assertThat(members(ConfigReader.read(main))).hasSize(1);

    write(folder.resolve("sub/more.conf"), "\n\nlink { overhed = 4 }\n");
    assertThat(refusal(() -> ConfigReader.read(main))).startsWith(folder + "/sub/more.conf:3: ");
  }

  @Test
  void aMissingFileIsNeverAnEmptyOne() {
    assertThat(refusal(() -> ConfigReader.read(folder.resolve("no.conf"))))
        .endsWith("no such file");
    assertThat(refusal(() -> read("include \"no.conf\""))).startsWith("w.conf:2: there is no file");
  }

  @Test
  void aListThatReplacesAnotherGetsAWarning() {
    assertThat(warnings(read("groups = [{ name = a }]\ngroups = [{ name = b }]")))
        .singleElement()
        .asString()
        .startsWith("w.conf:3: groups is also set at w.conf:2");
  }

  @Test
  void includesCannotLoopOrMultiply() {
    Path a = write(folder.resolve("a.conf"), LINK + "include \"b.conf\"");
    write(folder.resolve("b.conf"), "include file(\"./a.conf\")");
    assertThat(refusal(() -> ConfigReader.read(a))).contains("b.conf:1: ", "makes a loop");

    for (int i = 0; i < 12; i++) {
      write(folder.resolve(i + ".conf"), ("include \"" + (i + 1) + ".conf\"\n").repeat(10));
    }
    write(folder.resolve("12.conf"), "");
    assertThat(refusal(() -> ConfigReader.read(folder.resolve("0.conf"))))
        .contains("1000 includes");
  }

  @Test
  void nestingCannotRunAway() {
    assertThat(refusal(() -> read("a = " + "[".repeat(100_000)))).contains("limit of 32");
    assertThat(refusal(() -> read("a.".repeat(50_000) + "a = 1"))).contains("nest");
  }

  @Test
  void substitutionCannotRunAway() {
    List<String> doublings =
        List.of(
            "a0 = xx\n" + lines(40, i -> "a%d = ${a%d}${a%d}".formatted(i + 1, i, i)),
            "v.a0 = [1]\n" + lines(40, i -> "v.a%d = ${v.a%d} ${v.a%d}".formatted(i + 1, i, i)),
            "a0 {}\n" + lines(25, i -> "a%d { x = ${a%d}, y = ${a%d} }".formatted(i + 1, i, i)),
            "a = xx\n" + "a = ${a}${a}\n".repeat(40),
            "a = xx\n" + ("a = " + "${a}".repeat(7) + "\n").repeat(12),
            "a = [1]\n" + "a = [1, ${a}, ${a}]\n".repeat(40),
            "a = [1]\n" + "a += ${a}\n".repeat(40));
    for (String text : doublings) {
      assertThat(refusal(() -> read(text))).contains("substitutions", "the limit");
    }
    assertThat(refusal(() -> read("a = ${b}\nb = ${a}"))).contains("loop");
    assertThat(refusal(() -> read(lines(5_000, i -> "a%d = ${a%d}".formatted(i, i + 1)))))
        .contains("limit of 64");
    assertThat(refusal(() -> read("exempt += \"192.0.2.1\"\n".repeat(50_000))))
        .contains("100 appends");
  }

  @Test
  void theMostAppendsAllowedAreRead() {
    String joined = "exempt = []\n" + lines(100, i -> "exempt = ${exempt} [192.0.2." + i + "]");

    assertThat(read(joined).policy().exempt()).hasSize(100);
    assertThat(read(lines(100, i -> "exempt += 192.0.2." + i)).policy().exempt()).hasSize(100);
  }

  @Test
  void aCutOffFileNamesWhatIsLeftOpen() {
    assertThat(refusal(() -> read("sessions = [\n  { name = a }\n")))
        .isEqualTo("w.conf:2: the [ opened here is never closed; is the file cut off?");
    assertThat(refusal(() -> read("sessions = [\n  { name = a\n  { name = b }\n]")))
        .startsWith("w.conf:3: the { opened here is still open at the ] on line 5");
    assertThat(refusal(() -> read("customers = \"pla"))).startsWith("w.conf:2: the quote");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          groups = [{ name = a } oops]          | "oops" stands outside the brackets
          groups = [oops { name = a }]          | "oops" stands outside the brackets
          groups = [{ name = "a" } 7]           | "7" stands outside the brackets
          groups = [{ name = a } { name = b }]  | entries on one line need a comma
          groups = [{ name = a },, ]            | this list has a comma too many
          default { max 5mbit }                 | "max 5mbit" needs an =
          default { max = }                     | a value is missing
          default { max = 5mbit } oops          | "oops" is out of place
          """)
  void aSlipOfSyntaxIsPutInPlainWords(String text, String message) {
    assertThat(refusal(() -> read(text))).startsWith("w.conf:2: " + message);
  }

  @Test
  void anEntryMayBuildOnAVariable() {
    assertThat(members(read("gold { weight = 3 }\ngroups = [${gold} { name = a }]")))
        .containsExactly("name = a, weight = 3");
  }

  private static String lines(int count, IntFunction<String> line) {
    return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining("\n"));
  }
}
