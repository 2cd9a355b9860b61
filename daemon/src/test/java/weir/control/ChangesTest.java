package weir.control;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import weir.config.Config;
import weir.config.ConfigReader;

class ChangesTest {
  @Test
  void linesThatOnlyMovedAreNoChange() {
    assertThat(between(customers(3), "\n\n" + customers(3)).lines())
        .containsExactly("nothing changed");
  }

  @Test
  void everyKindOfChangeIsNamed() {
    Changes changes =
        between(
            customers(3),
            customers(3).replace("c1", "new").replace("name = c2", "name = c2, parent = g")
                + "groups = [{ name = g }], scheduler = a-peq, link.rate = 5mbit, default.weight = 2");

    assertThat(changes.lines())
        .containsExactly(
            "1 session added (new)",
            "1 session removed (c1)",
            "1 session changed (c2)",
            "1 group added (g)",
            "link.rate changed",
            "scheduler changed",
            "default changed");
  }

  @Test
  void soIsANewOrderOfRules() {
    String a = "{ name = a, match = [{ dscp = ef }] }";
    String b = "{ name = b, match = [{ port = 53 }] }";

    assertThat(
            between("sessions = [" + a + "," + b + "]", "sessions = [" + b + "," + a + "]").keys())
        .containsExactly("the order of match rules");
  }

  @Test
  void aKeyThatNeedsARestartSaysSoAtEveryReloadUntilThen() {
    Config moved = config("link.lan = c, http.listen = \"127.0.0.1:1234\"");

    assertThat(Changes.between(config(""), moved, moved).needsRestart())
        .containsExactly("link.lan", "http.listen");
    assertThat(Changes.between(config(""), moved, config("")).needsRestart()).isEmpty();
  }

  @Test
  void losingMostSessionsIsSaidLoudly() {
    assertThat(between(customers(20), customers(10)).warnings()).isEmpty();
    assertThat(between(customers(20), customers(9)).warnings())
        .singleElement()
        .asString()
        .contains("MOST CUSTOMERS ARE GONE", "11 of 20");
  }

  private static String customers(int count) {
    return IntStream.rangeClosed(1, count)
        .mapToObj(i -> "{ name = c%d, ip = [\"192.0.2.%d\"] }".formatted(i, i))
        .collect(joining("\n", "sessions = [", "]\n"));
  }

  private static Changes between(String before, String after) {
    return Changes.between(config(before), config(before), config(after));
  }

  private static Config config(String text) {
    return ConfigReader.read("weir.conf", "link { lan = a, wan = b, rate = 100mbit }\n" + text);
  }
}
