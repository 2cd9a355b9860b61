package weir.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import weir.policy.BadInputException;
import weir.policy.Session;

class FleetConfigTest {
  private static final String LINK = "link { lan = eth1, wan = eth2, rate = 1gbit }\n";
  private static final String NODE =
      LINK + "api.token-file = token\nfleet.etcd = \"http://192.0.2.10\"\n";

  @Test
  void aNodeNeedsOnlyEtcdsAddress() {
    Settings.Fleet fleet = read(NODE).settings().fleet();

    assertThat(fleet.etcd()).containsExactly(URI.create("http://192.0.2.10:2379"));
    assertThat(fleet.name()).isEqualTo("default");
    assertThat(fleet.node()).isNotEmpty();
    assertThat(fleet.advertise()).hasToString("http://127.0.0.1:9847");
  }

  @Test
  void whatCannotWorkOrIsUnsafeBetweenMachinesIsWarnedOf() {
    String login = "fleet { user = weir, password-file = p }\n";

    assertThat(read(NODE + login).warnings().toString())
        .contains("cannot reach this node", "password would cross");
    assertThat(read(NODE + login + "fleet.etcd = \"http://127.0.0.1\"").warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "fleet = 5mbit\ndefault.max = ${fleet}",
        "fleet { max = 5mbit }\ndefault = ${fleet}",
        "fleet { etcd = 7, cap = 5mbit }\ndefault.max = ${fleet.cap}"
      })
  void aVariableNamedFleetStaysOne(String text) {
    Config config = read(LINK + text);

    assertThat(config.settings().fleet()).isNull();
    assertThat(config.policy().fallback().share().max().downBps()).isEqualTo(5_000_000);
    assertThat(config.warnings()).isEmpty();
  }

  @Test
  void aNodeMayAddToItsListOfMembers() {
    Config config = read(NODE + "fleet.etcd = [\"http://a\"]\nfleet.etcd += \"http://b\"");

    assertThat(config.settings().fleet().etcd()).map(URI::getHost).containsExactly("a", "b");
  }

  @Test
  void aVariableThatLooksLikeAFleetJoinsNoneAndSaysSo() {
    Config config =
        read(LINK + "fleet { etcd = \"http://a\", node = a }\nstate-dir = ${fleet.node}");

    assertThat(config.settings().fleet()).isNull();
    assertThat(config.warnings().toString()).contains("joins no fleet");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          fleet.etcd = []                                   | fleet.etcd is missing
          fleet.etcd = "192.0.2.10:2379"                    | w.conf:4: fleet.etcd: "192.0.2.10:2379" is not a URL
          fleet.etcd = "http://a:2379/v3"                   | is not a URL
          fleet.etcd = ["http://a", "https://b"]            | use one for all
          fleet.name = "../x"                               | is not a name
          fleet.tls.ca = ca.pem                             | TLS is off
          fleet { etcd = "https://a", tls.key = k }         | fleet.tls.certificate is missing
          fleet.user = weir                                 | fleet.password-file is missing
          http.listen = "0.0.0.0:9847"                      | fleet.advertise is missing
          sessions += { name = a, ip = "192.0.2.7" }         | in a fleet this comes from etcd
          api = null                                        | set api.token-file
          sessions = [{ name = a, ip = "192.0.2.7" }]       | w.conf:4: sessions: in a fleet this comes from etcd
          """)
  void aMistakeInANodesFileIsNamed(String line, String message) {
    assertThatThrownBy(() -> read(NODE + line))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aPasswordInAUrlIsNotRepeated() {
    assertThatThrownBy(() -> read(NODE + "fleet.etcd = \"http://weir:hunter2@a\""))
        .hasMessageContaining("password-file")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aNodeTakesItsMembersFromThePublishedFilesAndKeepsItsOwnLink(@TempDir Path folder) {
    Config config =
        withPolicy(folder, "customers = rows.csv\nexempt = \"203.0.113.0/24\"\nscheduler = fifo");

    assertThat(config.policy().sessions()).map(Session::name).containsExactly("flat-7");
    assertThat(config.policy().link().rate().downBps()).isEqualTo(1_000_000_000);
    assertThat(config.policy().discipline().key()).isEqualTo("fifo");
    assertThat(config.policy().exempt()).hasSize(2);
  }

  @Test
  void aPublishedPolicyReachesNeitherTheLinkNorTheFilesOfANode(@TempDir Path folder) {
    Path own = Configs.write(folder.resolve("own.conf"), "default.max = 1mbit");

    assertThatThrownBy(() -> withPolicy(folder, LINK))
        .hasMessageContaining("policy.conf:1: link: this is each node's own");
    assertThatThrownBy(() -> withPolicy(folder, "include \"" + own + "\""))
        .hasMessageContaining("there is no file");
  }

  private static Config withPolicy(Path folder, String policy) {
    Path node = Configs.write(folder.resolve("w.conf"), NODE + "exempt = \"198.51.100.0/24\"");
    Path top = Path.of("/elsewhere/policy.conf");
    Map<Path, byte[]> files =
        Map.of(
            top,
            policy.getBytes(UTF_8),
            top.resolveSibling("rows.csv"),
            "name,ip,max\nflat-7,192.0.2.7,5mbit\n".getBytes(UTF_8));
    return ConfigFiles.onDisk()
        .with(new ConfigFiles.Published(top, files))
        .read(() -> ConfigReader.read(node));
  }

  private static Config read(String text) {
    return ConfigReader.read("w.conf", text);
  }
}
