package weir.config.mikrotik;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.Fuzzing;
import weir.config.ConfigReader;
import weir.config.ConfigWriter;
import weir.config.Configs;
import weir.config.account.ImportNotes;
import weir.policy.BadInputException;
import weir.policy.Link;

public final class MikrotikImportTest {
  private static final Link LINK = ConfigReader.read("w.conf", Configs.LINK).policy().link();

  @Test
  void anExportKeepsItsMeaningAndEachLineIsAccountedFor() throws IOException {
    var notes = new ImportNotes();

    assertThat(members(sample(), notes))
        .containsExactly(
            "name = tower, max { down = 100mbit, up = 20mbit }",
            "name = cache, match = [{ ip = [10.0.0.0/8], remote = [203.0.113.0/24] }]",
            "name = cafe, label = Café \\Nord\\, parent = tower, ip = [10.1.0.5, 2001:db8:5::/48],"
                + " min { down = 2mbit, up = 512kbit }, max { down = 20mbit, up = 2mbit },"
                + " burst { max { down = 40mbit, up = 4mbit }, for = 6s }",
            "name = print shop, parent = tower, ip = [10.2.0.7], max = 1mbit, schedule = [{ from ="
                + " 22:00, to = 06:00, min = 0bit, max { down = 50mbit, up = unlimited } }]",
            "name = tower (rest), parent = tower, ip = [10.1.0.0/24]",
            "name = guests, ip = [10.3.0.0/24], max { down = 30mbit, up = 10mbit },"
                + " per-host { max { down = 4mbit, up = 1mbit } }");
    assertThat(notes.list().toString()).contains("in:20: 10.3.0.8 never reaches \"late\"");
    assertThat(notes.account())
        .containsExactly(
            "carried over: PCQ types at in:7-8; queues at in:10-12, 15, 17, 19",
            "approximated: in:12, 19",
            "left out: in:18, 20, 22");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/queue simple\nadd max-limit=5M/20M name=shop target=192.0.2.7/32",
        "/queue/simple/add name=\"shop\" target=192.0.2.7 max-limit=5000k/20000000; # terse",
        "[admin@gw] > /queue simple export\n/queue simple\nadd max-limit=5M/2\\ \n    0M name=shop \\\n target=192.0.2.7\n[admin@gw] >",
        "/queue simple\nadd burst-limit=0/0 burst-time=0s/0s direction=both disabled=no dst-address=0.0.0.0/0"
            + " interface=all limit-at=0/0 max-limit=5M/20M name=shop packet-marks=\"\" parent=none priority=8"
            + " queue=default-small/default-small target-addresses=192.0.2.7/32 !time total-queue=default-small\n",
        "/queue simple\nadd name=shop target=192.0.2.7 time=0s-1d,sun,mon,tue,wed,thu,fri,sat\nset [ find name=shop ] max-limit=5M/20M",
        "/queue type\nset 5 pcq-rate=5M\nset [ find name=pcq-download-default ] pcq-rate=20M\n"
            + "/queue simple add name=shop queue=pcq-upload-default/pcq-download-default target=192.0.2.7"
      })
  void everyFormOfOneQueueGivesOneSession(String export) {
    assertThat(members(export, new ImportNotes()))
        .containsExactly("name = shop, ip = [192.0.2.7], max { down = 20mbit, up = 5mbit }");
  }

  @Test
  void aQueueWithADestinationThatWouldPassAnEarlierOneIsReported() {
    var notes = new ImportNotes();
    members(
        "/queue simple\nadd target=10.0.0.7\nadd target=10.0.0.0/24 dst=203.0.113.0/24\n", notes);

    assertThat(notes.list().toString()).contains("in:3: a queue with a dst is a match rule");
  }

  @Test
  void aQueueThatOnlyCountsAtTimesLeavesItsTargetAloneOtherwise() {
    String export =
        "/queue simple add name=default target=10.0.0.9/24 max-limit=1M time=8h30m-23h59m59s,sat,sun";

    assertThat(members(export, new ImportNotes()))
        .containsExactly(
            "name = default (2), ip = [10.0.0.0/24],"
                + " schedule = [{ days = [sat, sun], from = 08:30, to = 24:00, min = 0bit, max = 1mbit }]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          add target=10.0.0.1 max-limit=5Mbit       | "5Mbit" is not a rate
          add target=10.0.0.256                     | not an IP address
          add target=10.0.0.1 maxlimit=5M           | did you mean "max-limit"?
          add target=$ip                            | only running this script
          add target=10.0.0.1 name="a               | never closed
          add max-limit=5M/20M na                   | not of the form key=value
          add max-limit=5M/20M name=a               | cut off
          add name=a parent=a target=10.0.0.1       | circle
          0 name="a" target=10.0.0.1/32             | /queue export
          """)
  void whatCannotBeReadIsRefusedByLine(String line, String cause) {
    assertThatThrownBy(() -> members("/queue simple\n" + line, new ImportNotes()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("in:2: ", cause);
  }

  @Test
  void anExportWithWordsSwappedAndLostIsRefusedOrLoads() throws IOException {
    var random = new Random(1);
    List<String> sample = List.of(sample().split("(?<=[\\s=,/])"));
    for (int run = 0; run < 300; run++) {
      List<String> words = new ArrayList<>(sample);
      words.set(random.nextInt(words.size()), sample.get(random.nextInt(words.size())));
      words.remove(random.nextInt(words.size()));
      fuzzerTestOneInput(String.join("", words).getBytes(UTF_8));
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "weir.fuzz.times", matches = "\\d+")
  void anyBytesAreRefusedInWordsOrGiveAConfigurationThatLoads(@TempDir Path scratch)
      throws Exception {
    List<byte[]> corpus = List.of(sample().getBytes(UTF_8));

    Fuzzing.run(MikrotikImportTest.class, "weir.config.mikrotik.**", corpus, 500, scratch);
  }

  public static void fuzzerTestOneInput(byte[] input) {
    try {
      members(new String(input, UTF_8), new ImportNotes());
    } catch (BadInputException refused) {
      // As it may be.
    }
  }

  /** As they are once the output has been loaded again. */
  private static List<String> members(String export, ImportNotes notes) {
    String config = ConfigWriter.write(MikrotikImport.read("in", export, LINK, notes));
    try {
      return Configs.members(ConfigReader.read("imported.conf", config));
    } catch (BadInputException refused) {
      throw new AssertionError("the output does not load:\n" + config, refused);
    }
  }

  private static String sample() throws IOException {
    try (InputStream in = MikrotikImportTest.class.getResourceAsStream("wisp.rsc")) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
