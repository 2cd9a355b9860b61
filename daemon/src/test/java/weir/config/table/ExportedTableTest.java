package weir.config.table;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.members;
import static weir.config.Configs.refusal;
import static weir.config.Configs.warnings;
import static weir.config.Configs.write;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Configs;

/** Tables as billing and address management export them. Each line to paste is pasted. */
class ExportedTableTest {
  private static final String BARE = "customers = t.csv";
  private static final String SHOP =
      "name = Shop, ip = [192.0.2.7], max { down = 20mbit, up = 5mbit }";
  private static final String CAFE = "name = Cafe, ip = [192.0.2.8], max = 1mbit";
  private static final Pattern LINE_TO_PASTE =
      Pattern.compile("customers = \\{(?:[^{}]|\\{[^{}]*})*}");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          name,ip,max-limit                     | Shop,192.0.2.7,5M/20M
          name,target,max-limit                 | Shop,192.0.2.7/32,5000000/20000000
          name,ip,Down/Up (Mbps)                | Shop,192.0.2.7,20 / 5
          name,ip,Upload / Download             | Shop,192.0.2.7,5/20 Mbit/s
          username,ip,Mikrotik-Rate-Limit       | Shop,192.0.2.7,5M/20M
          ID Tag,Tenant,Static IP,Down,Up       | 7,Shop,192.0.2.7,20M,5M
          Company,IP,Tariff download,Tariff up  | Shop,192.0.2.7,20M,5M
          """)
  void headingsOfOtherSystemsAreUnderstood(String header, String row) {
    assertThat(members(read(header + "\n" + row + "\n", BARE))).containsExactly(SHOP);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          name,ip,speed                  | Shop,192.0.2.7,20M/5M         | which is the download
          name,ip,download,upload        | Shop,192.0.2.7,20000,5000     | has no unit
          name,ip,download,upload        | Shop,192.0.2.7/24,20M,5M      | bits set past
          name,ip,tx,rx                  | Shop,192.0.2.7,5M,20M         | no download column
          name,ip,package,rx,tx          | Shop,192.0.2.7,Home,20M,5M    | no download column
          Kunde;Adresse;Runter;Rauf      | Shop;192.0.2.7;20M;5M         | no header was found
          name,ip,down,download,upload   | Shop,192.0.2.7,20M,9M,5M      | mean the same
          """)
  void anAmbiguousTableIsRefusedWithTheLineThatSettlesIt(String header, String row, String cause) {
    String table = header + "\n" + row + "\n";
    String message = refusal(() -> read(table, BARE));

    assertThat(message).contains(cause);
    assertThat(members(read(table, pasted(message)))).containsExactly(SHOP);
  }

  @Test
  void eachLineToPasteKeepsWhatWasSaidBefore() {
    String table = "name,ip,speed\nShop,192.0.2.7,20/0\n";
    String line = BARE;
    for (int question = 0; question < 3; question++) {
      String asked = line;
      line = pasted(refusal(() -> read(table, asked)));
    }

    assertThat(members(read(table, line)))
        .containsExactly("name = Shop, ip = [192.0.2.7], max { down = 20mbit }");
  }

  @Test
  void routerOsPairsGiveMinimumsTooAndZeroIsNoLimit() {
    assertThat(members(read("name,ip,max-limit,limit-at\na,192.0.2.7,0/20M,0/512k\n", BARE)))
        .containsExactly(
            "name = a, ip = [192.0.2.7], min { down = 512kbit }, max { down = 20mbit }");
  }

  @ParameterizedTest
  @CsvSource({"subnet, 192.0.2.0/24", "vlan, 100"})
  void aSubnetOrVlanThatCustomersShareIsOnlyWhereTheyAre(String column, String cell) {
    Config config =
        read(
            "name,ip,%s,down,up\nShop,192.0.2.7,%s,20M,5M\nCafe,192.0.2.8,%2$s,1M,1M\n"
                .formatted(column, cell),
            BARE);

    assertThat(members(config)).containsExactly(SHOP, CAFE);
    assertThat(config.tables().get(0).ignoredColumns()).containsExactly(column);
    assertThat(config.warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"subnet, 192.0.2.0/24", "vlan, 100"})
  void oneThatNobodySharesStaysTheCustomersWithAWarning(String column, String cell) {
    String table = "name,ip,%s,down,up\nShop,192.0.2.7,%s,20M,5M\n".formatted(column, cell);
    Config config = read(table, BARE);

    assertThat(members(config).get(0)).contains(cell + "]");
    assertThat(warnings(config)).singleElement().asString().contains("the column \"" + column);
    assertThat(members(read(table, pasted(warnings(config).get(0))))).containsExactly(SHOP);
  }

  @Test
  void aSharedVlanDoesNotTakeACustomersOwnSubnet() {
    Config config =
        read("name,ip,subnet,vlan,rate\na,10.0.0.1,10.0.0.0/29,7.0,1M\nb,10.0.1.1,,7.0,1M\n", BARE);

    assertThat(members(config).get(0))
        .isEqualTo("name = a, ip = [10.0.0.1, 10.0.0.0/29], max = 1mbit");
    assertThat(warnings(config)).singleElement().asString().contains("the column \"subnet\"");
  }

  @Test
  void aRoutedSubnetThatTwoCustomersHaveIsStillAnError() {
    String table = "name,ip,subnet,rate\na,192.0.2.7,10.0.0.0/29,1M\nb,192.0.2.8,10.0.0.0/29,1M\n";

    assertThat(refusal(() -> read(table, BARE))).contains("also given to \"a\"");
  }

  @ParameterizedTest
  @CsvSource({"vlan", "in-vlan"})
  void theVlanTellsApartCustomersWithOneAddress(String column) {
    String rows = "a,10.0.0.1,10,1M\nb,10.0.0.1,20,2M\nc,10.0.0.2,10,3M\n";

    assertThat(members(read("name,ip," + column + ",rate\n" + rows, BARE)))
        .containsExactly(
            "name = a, ip = [10.0.0.1], in-vlan = [10], max = 1mbit",
            "name = b, ip = [10.0.0.1], in-vlan = [20], max = 2mbit",
            "name = c, ip = [10.0.0.2], in-vlan = [10], max = 3mbit");
  }

  @Test
  void anIdThatSplitsACustomerIsKeptWithAWarning() {
    String table = "ID,Tenant,Prefix,Rate\n11,Shop,192.0.2.0/28,5M\n12,Shop,192.0.2.16/28,5M\n";
    Config config = read(table, BARE);

    assertThat(config.policy().sessions()).hasSize(2);
    assertThat(members(read(table, pasted(warnings(config).get(0)))))
        .containsExactly("name = Shop, ip = [192.0.2.0/28, 192.0.2.16/28], max = 5mbit");
  }

  @Test
  void twoCustomersWithOneNameCanGoByTheirIds() {
    String table = "Customer ID,Name,IP,Rate\n1,Kim,192.0.2.1,5M\n2,Kim,192.0.2.2,5M\n";
    String other = table.replace("2,5M", "2,6M");

    assertThat(warnings(read(table, BARE))).singleElement().asString().contains("are one customer");
    assertThat(members(read(other, pasted(refusal(() -> read(other, BARE))))))
        .containsExactly(
            "name = 1, label = Kim, ip = [192.0.2.1], max = 5mbit",
            "name = 2, label = Kim, ip = [192.0.2.2], max = 6mbit");
  }

  @Test
  void theConfigurationSaysWhichColumnIsWhichAndInWhatUnit() {
    String table = "Report\n\nA;B;C;D;name\nShop;192.0.2.7;2500;625;x\n";
    String entry =
        "customers = [{ file = t.csv, unit = \"kB/s\", columns { name = a, ip = B, download = C, upload = %s } }]";

    assertThat(members(read(table, entry.formatted("D")))).containsExactly(SHOP);
    assertThat(refusal(() -> read(table, entry.formatted("Upstream"))))
        .contains("w.conf:2: ", "t.csv:3 has no column \"Upstream\"");
  }

  @Test
  void columnsThatAreNotNeededStayIgnored() {
    Config config =
        read(
            "name,ip,Static IPv6,max-limit,limit-at,plan,quota\na,192.0.2.7,::7,5M,1M,x,1\n", BARE);

    assertThat(members(config)).isEqualTo(List.of("name = a, ip = [192.0.2.7], max = 5mbit"));
    assertThat(warnings(config)).hasSize(2).allMatch(warning -> warning.contains("is ignored"));
  }

  @Test
  void aPlanStandsInForRatesAndARowsOwnWin() {
    String plans = "plans { \"Home 20\" { min = 2mbit, max { down = 20mbit, up = 5mbit } } }\n";
    Config byName = read("name,ip,Tariff\na,192.0.2.7,home 20\n", plans + BARE);
    Config beside = read("name,ip,plan,down,up\na,192.0.2.7,Home 20,unlimited,1M\n", plans + BARE);

    assertThat(members(byName).get(0)).endsWith("min = 2mbit, max { down = 20mbit, up = 5mbit }");
    assertThat(byName.policy().sessions().get(0).terms().plan()).isEqualTo("Home 20");
    assertThat(members(beside).get(0))
        .endsWith("min { down = 2mbit, up = 1mbit }, max { up = 1mbit }");
    assertThat(refusal(() -> read("name,ip,plan\na,192.0.2.7,Gold\n", plans + BARE)))
        .contains("t.csv:2: plan: there is no plan \"Gold\"", "plans.Gold {");
  }

  @Test
  void aPlanColumnBesideRatesMeansNothingWherePlansIsAVariable() {
    String variable = "plans.gold { min = 1mbit, weight = 3 }, default = ${plans.gold}\n";
    Config config = read("name,ip,plan,rate\na,192.0.2.7,gold,5M\n", variable + BARE);

    assertThat(members(config)).containsExactly("name = a, ip = [192.0.2.7], max = 5mbit");
    assertThat(config.tables().get(0).ignoredColumns()).containsExactly("plan");
  }

  @Test
  void whereTheApiLendsAddressesARowNeedsNone() {
    write(folder.resolve("token"), "a-token-that-is-long-enough-to-pass\n");

    assertThat(members(read("name,rate\na,5M\n", "api.token-file = token\n" + BARE)))
        .containsExactly("name = a, max = 5mbit");
  }

  private Config read(String table, String configuration) {
    write(folder.resolve("t.csv"), table);
    return ConfigReader.read(folder + "/w.conf", Configs.LINK + configuration);
  }

  private static String pasted(String message) {
    Matcher line = LINE_TO_PASTE.matcher(message);
    assertThat(line.find()).as(message).isTrue();
    return line.group();
  }
}
