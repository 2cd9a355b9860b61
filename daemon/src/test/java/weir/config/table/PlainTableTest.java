package weir.config.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;
import static weir.config.Configs.members;
import static weir.config.Configs.refusal;
import static weir.config.Configs.sample;
import static weir.config.Configs.sampleText;
import static weir.config.Configs.warnings;
import static weir.config.Configs.write;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Configs;
import weir.policy.Limits;

class PlainTableTest {
  private static final String HEADER = "name,ip,download,upload\n";
  private static final List<String> PLANS =
      List.of(
          "name = Bäckerei Nord, ip = [192.0.2.16/29], max { down = 2.5mbit, up = 512kbit }",
          "name = Harbour Hosting, rack 4, ip = [198.51.100.0/25, 2001:db8:40::/48], min = 200mbit, max = 1gbit",
          "name = Weather mast, ip = [203.0.113.9], max = 64kbit",
          "name = Print shop, ip = [203.0.113.20/30, 203.0.113.24/30], min { down = 10mbit, up = 2mbit }, max { down = 100mbit, up = 20mbit }");

  @TempDir Path folder;

  @Test
  void aCleanTableAndASpreadsheetGiveOnePolicy() {
    Config spreadsheet = read(sample("plans-spreadsheet.csv"));

    assertThat(members(read(sample("plans.csv")))).isEqualTo(PLANS);
    assertThat(members(spreadsheet)).isEqualTo(PLANS);
    assertThat(spreadsheet.tables().get(0).ignoredColumns()).containsExactly("Notes");
    assertThat(spreadsheet.warnings()).isEmpty();
  }

  static Stream<Named<UnaryOperator<String>>> habits() {
    return Stream.of(
        named("Windows line ends", t -> t.replace("\n", "\r\n")),
        named("old Mac line ends", t -> t.replace('\n', '\r')),
        named("no last line end", String::strip),
        named("a byte-order mark", t -> "\ufeff" + t),
        named("a DOS end of file", t -> t + "\u001a"),
        named("split accents", t -> Normalizer.normalize(t, Normalizer.Form.NFD)),
        named("no-break spaces", t -> t.replace(' ', '\u00a0')),
        named("a typeset dash", t -> t.replace("-", " – ")),
        named("spaces after separators", t -> t.replaceAll(",(?! )", ", ")),
        named("tabs", t -> t.replaceAll(",(?! )", "\t")),
        named("a line for Excel", t -> "sep=;\n" + t.replaceAll(",(?! )", ";")),
        named("a title", t -> "Customer plans, \"final\n\nExported,today\n" + t),
        named("comments", t -> "# ip, name, \"rates\n" + t + "#gone,\"192.0.2.99\n"),
        named("a header in a comment", t -> "# " + t),
        named("blank and ruled rows", t -> t.replace("\n", "\n \n,,,,,\n--,--\n")),
        named("an empty last column", t -> t.replace("\n", ",\n")),
        named("empty cells left off", t -> t.replace(",,\n", "\n")),
        named("a repeated header", t -> t + t.lines().findFirst().orElseThrow()),
        named("a totals row", t -> t + "Total,,1.1 Gbit/s,1 Gbit/s,,\n"),
        named("a code fence", t -> "```csv\n" + t + "```\n"),
        named(
            "other headings",
            t ->
                t.replaceFirst(
                    ".*", "SUBSCRIBER,IP_Address(es),\"Max\nDL\",upRate,CIR down,Up (min)")),
        named("lower-case units", t -> t.replace("Mbit/s", "mbps")),
        named(
            "cells kept as text",
            t -> t.replace("203.0.113.9", "=\"203.0.113.9\"").replace(",64", ",'64")),
        named("a line break in a cell", t -> t.replace("/25, ", "/25\n")));
  }

  @ParameterizedTest
  @MethodSource("habits")
  void howAFileWasSavedChangesNothing(UnaryOperator<String> habit) {
    assertThat(members(read(habit.apply(sampleText("plans.csv"))))).isEqualTo(PLANS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "windows-1252",
        "UTF-16",
        "x-UTF-16LE-BOM",
        "UTF-16LE",
        "UTF-16BE",
        "X-UTF-32LE-BOM"
      })
  void theEncodingChangesNothing(String charset) {
    assertThat(members(read(sampleText("plans.csv").getBytes(Charset.forName(charset)))))
        .isEqualTo(PLANS);
  }

  @Test
  void aStrayByteIsReadAndAnUnknownCodePageIsMentioned() {
    byte[] mixed = (HEADER + "CafÃ© Süd,192.0.2.1,,\n").getBytes(ISO_8859_1);
    byte[] cyrillic = (HEADER + "Пекарня,192.0.2.1,,\n").getBytes(Charset.forName("windows-1251"));

    assertThat(read(mixed).policy().sessions().get(0).name()).isEqualTo("Café Süd");
    assertThat(warnings(read(cyrillic)))
        .singleElement()
        .asString()
        .contains(":2: ", "save it as UTF-8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          1,000     | 2.5    | 1gbit
          1,000     | 2,5    | 1mbit
          1.000     | 2,5    | 1gbit
          1.000     | 2.5    | 1mbit
          1,500     | 0,512  | 1.5mbit
          1.000,5   | 2      | 1.0005gbit
          1 000     | 2      | 1gbit
          1'000.5   | 2      | 1.0005gbit
          1,00E+03  | 2      | 1gbit
          ５０      | 2      | 50mbit
          512 kbps  | 2      | 512kbit
          2200      | 2      | 2.2gbit
          """)
  void theRestOfTheFileSettlesANumber(String cell, String laterCell, String rate) {
    Config config =
        read("name;ip;rate (Mbps)\na;192.0.2.1;" + cell + "\nb;192.0.2.2;" + laterCell + "\n");

    assertThat(members(config).get(0)).endsWith("max = " + rate);
  }

  @Test
  void aUnitMayStandInARowOfItsOwn() {
    assertThat(members(read(HEADER + ",,Mbit/s,[kbps]\na,192.0.2.1,5,500\n")))
        .containsExactly("name = a, ip = [192.0.2.1], max { down = 5mbit, up = 500kbit }");
  }

  @Test
  void rowsWithOneNameAreOneCustomer() {
    write(
        folder.resolve("t.csv"),
        """
        Customer ID,Name,Address,IPv4,IPv6,MAC,VLAN,Group,Weight,Download,Upload,Min
        1,#7,1 Quay Road,192.0.2.1,,,,g,2.0,5M,unlimited,0
        1,#7,,192.0.2.1,2001:db8::1,02:00:5e:00:53:01,5 6.7,,,5000k,,
        """);
    Config config =
        ConfigReader.read(
            folder + "/w.conf", Configs.LINK + "customers = [t.csv], groups = [{ name = g }]");

    assertThat(members(config).get(1))
        .isEqualTo(
            "name = #7, parent = g, ip = [192.0.2.1, 2001:db8::1], mac = [02:00:5e:00:53:01],"
                + " vlan = [5, 6.7], max { down = 5mbit }, weight = 2");
    assertThat(config.tables().get(0).ignoredColumns()).containsExactly("Customer ID", "Address");
  }

  @Test
  void aNumberedNameIsNotAComment() {
    assertThat(read(HEADER + "#1042,192.0.2.1,,\n").policy().sessions().get(0).name())
        .isEqualTo("#1042");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          b,192.0.2.2,50,5M            | download: "50" has no unit
          b,192.0.2.2,0,5M             | "0" is ambiguous
          b,192.0.2.2,"1,000 Mbps",5M  | could be 1000 or 1
          b,192.0.2.2,5 MB/s,5M        | is in bytes
          b,192.0.2.2,#DIV/0!,5M       | is not a rate
          b,192.0.2.2,1e99 Gbps,5M     | above the highest rate
          b,192.0.2.2,2,5M,5M          | the header has 4 cells and this row has 5
          b,192.0.2.2,5M               | the header has 4 cells and this row has 3
          b,192.0.2.256,5M,5M          | ip: "192.0.2.256" is not an IP address
          b,192.0.2.9/24,5M,5M         | write 192.0.2.0/24 for the network or 192.0.2.9 for the one host
          b,::ffff:192.0.2.1,5M,5M     | also given to "a" at t.csv:2
          b,,5M,5M                     | "b" has no address
          ,192.0.2.2,5M,5M             | the name is empty
          a,192.0.2.2,6M,5M            | another value at t.csv:2
          "b,192.0.2.2,5M,5M           | a quote in this row is not closed
          """)
  void oneBadRowRefusesTheFile(String row, String cause) {
    String text =
        HEADER + "\"a\n\",192.0.2.1,5M,5M\n# A comment.\n" + row + "\nc,192.0.2.3,5M,5M\n";

    assertThat(errors(text)).startsWith("t.csv:5: ").contains(cause).hasLineCount(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a,192.0.2.1,5M,5M               | no header was found
          who,ip,download,upload          | no name column; add one, or rename one of "who"
          name,ip,dwnload,upload          | no download column; add one, or rename one of "dwnload"
          name,ip,down,download,upload    | "down" and "download" mean the same
          name,ip,download (MB/s),upload  | no download column
          """)
  void aHeaderThatIsNotUnderstoodIsRefused(String header, String cause) {
    assertThat(errors(header + "\n")).startsWith("t.csv:1: ").contains(cause);
  }

  @Test
  void allErrorsAreCounted() {
    assertThat(errors(HEADER + "a,nonsense,5M,5M\n".repeat(300)))
        .hasLineCount(21)
        .endsWith("and 280 more, 300 errors in all");
  }

  @Test
  void aCutOffFileIsRefusedWhereverThatShows() {
    String whole = HEADER + "a,192.0.2.1,50 Mbit/s,20 Mbit/s\nb,192.0.2.2,50 Mbit/s,20 Mbit/s\n";
    for (int cut = whole.lastIndexOf("b,") + 1; cut <= whole.lastIndexOf('M'); cut++) {
      assertThat(errors(whole.substring(0, cut))).startsWith("t.csv:3: ");
    }
    assertThat(errors("")).contains("the file is empty");
    assertThat(errors(whole + "\0\0\0")).startsWith("t.csv:4: there is a zero byte");
    assertThat(warnings(read(HEADER))).singleElement().asString().contains("no customers");
  }

  @Test
  void aHeaderThatWasSortedIntoTheRowsLosesNobody() {
    assertThat(errors("a,192.0.2.1,5M,5M\n" + HEADER + "z,192.0.2.2,5M,5M\n"))
        .startsWith("t.csv:1: this row stands above the header on line 2");
  }

  @Test
  void aWorkbookOrAHugeFileIsRefusedUnread() throws IOException {
    assertThat(errors("PK\3\4")).contains("save it as CSV");
    try (var file = new RandomAccessFile(folder.resolve("t.csv").toFile(), "rw")) {
      file.setLength(Limits.MAX_FILE_BYTES + 1L);
    }
    assertThat(refusal(() -> Configs.table(folder.resolve("t.csv")))).contains("limit of 256 MB");
  }

  private Config read(String text) {
    return Configs.table(write(folder.resolve("t.csv"), text));
  }

  private Config read(byte[] bytes) {
    return Configs.table(write(folder.resolve("t.csv"), bytes));
  }

  private String errors(String text) {
    return refusal(() -> read(text)).replace(folder + "/", "");
  }
}
