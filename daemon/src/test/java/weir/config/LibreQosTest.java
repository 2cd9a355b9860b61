package weir.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static weir.config.Configs.members;
import static weir.config.Configs.refusal;
import static weir.config.Configs.sampleText;
import static weir.config.Configs.write;

import java.nio.file.Path;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.Group;
import weir.policy.Policy;
import weir.policy.Session;

class LibreQosTest {
  private static final String DEVICES = sampleText("ShapedDevices.csv");
  private static final String NETWORK = sampleText("network.json");
  private static final String HEADER = DEVICES.lines().toList().get(1);
  private static final String WIDE_HEADER =
      HEADER.replace("Node,", "Node,Parent Node ID,Anchor Node ID,");
  private static final List<String> POLICY =
      List.of(
          "name = Ridge, max { down = 800mbit, up = 200mbit }",
          "name = Sector East, parent = Ridge, max { down = 150mbit, up = 40mbit }",
          "name = 1001, label = 12 Quay Road, flat 2, parent = Sector East, ip = [100.64.0.2, 2001:db8:100::/56, 100.64.3.2], min { down = 5mbit, up = 1mbit }, max { down = 100mbit, up = 20mbit }",
          "name = 1002, label = Old Dairy, parent = Ridge, ip = [100.64.0.8/30, 100.64.9.1], min = 500kbit, max { down = 25.5mbit, up = 5mbit }",
          "name = 1003, label = Boat shed, parent = Ridge, ip = [100.64.0.77], min = 1mbit, max { down = 50mbit, up = 10mbit }");

  @TempDir Path folder;

  @Test
  void nodesBecomeGroupsAndCircuitsSessions() {
    Config config = read(DEVICES, NETWORK);

    assertThat(members(config)).isEqualTo(POLICY);
    assertThat(config.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "circuit_id,circuit_name,device_id,device_name,parent_node,mac,ipv4,ipv6,download_min,upload_min,download_max,upload_max,comment",
        "circuit_id,circuit_name,device_id,device_name,parent_node,mac,ipv4,ipv6,download_min_mbps,upload_min_mbps,download_max_mbps,upload_max_mbps,comment,sqm",
        "Circuit ID (Do Not Duplicate),Circuit Name,Device ID,Device Name,Parent Node,MAC,IPv4,IPv6,Download Min,Upload Min,Download Max,Upload Max",
        "Kunde,Anschrift,Nr,Gerät,Mast,Hardware,v4,v6,runter ab,rauf ab,runter bis,rauf bis,Notiz"
      })
  void everyHeaderThatLibreQosTakesIsTaken(String header) {
    assertThat(members(read(DEVICES.replace(HEADER, header), NETWORK))).isEqualTo(POLICY);
  }

  @Test
  void classicRowsMayStandUnderTheWideHeader() {
    assertThat(members(read(DEVICES.replace(HEADER, WIDE_HEADER), NETWORK))).isEqualTo(POLICY);
  }

  @Test
  void handEditsChangeNothing() {
    String network =
        "// Masts\n"
            + NETWORK
                .replace("800", "\"800.0\"")
                .replace("\"virtual\": true", "\"type\": \"Virtual\",");

    assertThat(members(read(DEVICES + "Total,,,,,,,,11.5,3.5,275.5,55,\n", network)))
        .isEqualTo(POLICY);
    assertThat(members(read(DEVICES.replace(",Comment", "").replace(",\n", "\n").strip(), NETWORK)))
        .isEqualTo(POLICY);
  }

  @Test
  void anIdOutranksANameAndAnAnchorOutranksBoth() {
    Config config =
        read(
            WIDE_HEADER
                + """

                1,,,,alias,,,,192.0.2.1,,1,1,2,2,
                2,,,,A,site:b,,,192.0.2.2,,1,1,2,2,
                3,,,,B,site:b,site:a,,192.0.2.3,,1,1,2,2,
                """,
            "{ \"A\": { \"id\": \"site:a\", \"name\": \"alias\" }, \"B\": { \"id\": \"site:b\" } }");

    assertThat(config.policy().sessions()).extracting("parent").containsExactly("A", "B", "A");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1003,,,,Valley,,100.64.7.1,,1,1,60,10,       | other rates at ShapedDevices.csv:6, and those count
          1004,,,,,,"100.64.0.77,100.64.7.1",,1,1,9,9, | also given to "1003" at ShapedDevices.csv:6, which keeps it
          1004,,,,Rigde,,100.64.7.1,,1,1,9,9,          | no parent; did you mean "Ridge"?
          1004,,,,none,,,,1,1,9,9,                     | no frame reaches it
          1004,,,,Sector East,,100.64.7.1,,1,1,200,9,  | above the 150 Mbit/s of "Sector East"
          """)
  void whatLibreQosAcceptsIsAWarning(String row, String warning) {
    Config config = read(DEVICES + row + "\n", NETWORK);

    assertThat(config.warnings().toString().replace(folder + "/", ""))
        .startsWith("[ShapedDevices.csv:7: ")
        .contains(warning);
    assertThat(config.policy().sessions().get(2).share().max().downBps()).isEqualTo(50_000_000);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1003,,,,Sector East,,100.64.7.1,,1,1,50,10, | another parent at ShapedDevices.csv:6
          1004,,,,,,,2001:db8:100::/56,1,1,9,9,       | also given to "1001" at ShapedDevices.csv:3
          1004,,,,,,100.64.7.1,,1,1,0,9,              | Download Max Mbps: "0" is no rate
          1004,,,,,,100.64.7.1,,10,1,9,9,             | above its max
          1004,,,,,,100.64.7.1,,1,1,9,9,,sfq          | "sfq" is unknown
          1004,,,,,,100.64.7.1,,1,1,9                 | the row ends before Upload Max Mbps
          1004,,,,,,100.64.7.1,,1,1,9,1               | is it cut off?
          ,,,,,,100.64.7.1,,1,1,9,9,                  | Circuit ID: the name is empty
          """)
  void whatLibreQosRefusesIsAnError(String row, String cause) {
    assertThat(errors(DEVICES + row, NETWORK)).startsWith("ShapedDevices.csv:7: ").contains(cause);
  }

  @Test
  void noSqmIsAFifo() {
    assertThat(members(read(HEADER + "\n1,,,,,,192.0.2.1,,1,1,2,2,,None\n", "{}")).get(0))
        .endsWith("queue = fifo");
  }

  @Test
  void aFlatNetworkIgnoresParentsAndAMissingOneSaysSo() {
    Config missing = Configs.table(write(folder.resolve("ShapedDevices.csv"), DEVICES));
    Config flat = read(DEVICES, "{}");

    assertThat(missing.warnings()).singleElement().asString().contains("parent nodes are ignored");
    assertThat(flat.warnings()).isEmpty();
    assertThat(members(flat)).isEqualTo(members(missing)).hasSize(3);
  }

  @Test
  void aNodeGivesWayToACircuitOfItsName() {
    Config config = read(DEVICES.replace("1003,", "Ridge,"), NETWORK);

    assertThat(config.policy().groups())
        .extracting(Group::name)
        .containsExactly("Ridge (node)", "Sector East");
    assertThat(config.policy().sessions().get(2).parent()).isEqualTo("Ridge (node)");
  }

  @Test
  void nodesTenDeepStillShareTheCapOfTheEighth() {
    Policy policy = tenDeep(depth -> depth == 8 ? 10 : 1_000);

    assertThat(policy.groups()).hasSize(8).last().extracting(Group::name).isEqualTo("n8");
    assertThat(policy.sessions()).extracting(Session::parent).containsExactly("n8", "n8", "n8");
  }

  @Test
  void nodesWhoseCapsCannotBindGiveWayToDeeperOnes() {
    List<Group> groups = tenDeep(depth -> depth < 8 ? 1_000 : 20 - depth).groups();

    assertThat(groups.subList(4, 8))
        .extracting(Group::name)
        .containsExactly("n5", "n8", "n9", "n10");
    assertThat(groups.subList(5, 8)).extracting(Group::parent).containsExactly("n5", "n8", "n9");
  }

  @Test
  void aCapWithNoLevelLeftHoldsForEachCircuit() {
    assertThat(tenDeep(depth -> 20 - depth).sessions())
        .extracting(Session::parent, circuit -> circuit.share().max().downBps())
        .containsExactly(
            tuple("n8", 50_000_000L), tuple("n8", 11_000_000L), tuple("n8", 10_000_000L));
  }

  /** A chain of nodes, with a circuit of 50 Mbit/s on each of the last three. */
  private Policy tenDeep(IntUnaryOperator mbpsAtDepth) {
    String network = "{}";
    String devices = "heading,".repeat(12) + "heading\n";
    for (int depth = 10; depth >= 1; depth--) {
      network =
          "{ \"n%d\": { \"downloadBandwidthMbps\": %d, \"children\": %s } }"
              .formatted(depth, mbpsAtDepth.applyAsInt(depth), network);
    }
    for (int depth = 8; depth <= 10; depth++) {
      devices += "c%d,,d,,n%1$d,,192.0.2.%1$d,,1,1,50,50,\n".formatted(depth);
    }
    return read(devices, network).policy();
  }

  @Test
  void aBadNetworkIsRefusedByLine() {
    assertThat(errors(DEVICES, NETWORK.replace("Valley", "Ridge")))
        .startsWith("network.json:6: the node \"Ridge\" is also at network.json:2");
    assertThat(errors(DEVICES, NETWORK.replace("150", "\"fast\"")))
        .startsWith("network.json:5: downloadBandwidthMbps");
    assertThat(errors(DEVICES, NETWORK.substring(0, 100))).contains("network.json:4: ", "cut off");
    assertThat(errors(DEVICES, "{ \"a\": 1 }")).contains("none of the keys is a node");
    assertThat(errors(DEVICES, "{\"children\":".repeat(100_000))).contains("limit of 200");
  }

  private Config read(String devices, String network) {
    write(folder.resolve("network.json"), network);
    return Configs.table(write(folder.resolve("ShapedDevices.csv"), devices));
  }

  private String errors(String devices, String network) {
    return refusal(() -> read(devices, network)).replace(folder + "/", "");
  }
}
