package weir.control.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.fleet.FleetNode;
import weir.fleet.etcd.Blob;
import weir.fleet.etcd.Revision;

class FleetFolderTest {
  @TempDir Path stateDir;
  private FleetFolder folder;

  @BeforeEach
  void hold() throws IOException {
    folder = new FleetFolder(stateDir, "dc1");
    Files.createDirectory(folder.path());
    folder.setHeld(true);
  }

  @Test
  void theLastPolicyAndNodesComeBackAndOnlyForTheirFleet() {
    List<FleetNode> nodes = List.of(new FleetNode("a", URI.create("http://192.0.2.1:9847"), false));
    folder.savePolicy(policy(1));
    folder.savePolicy(policy(2));
    folder.saveNodes(nodes);

    var again = new FleetFolder(stateDir, "dc1");

    assertThat(again.policy().orElseThrow().archive()).isEqualTo(policy(2).archive());
    assertThat(again.nodes()).isEqualTo(nodes);
    assertThat(folder.path().toFile().list()).hasSize(3);
    assertThat(new FleetFolder(stateDir, "dc2").policy()).isEmpty();
  }

  @Test
  void aDamagedCopyIsNotRunAndIsReportedUntilItIsReplaced() throws IOException {
    FetchedPolicy policy = policy(1);
    folder.savePolicy(policy);
    Files.writeString(
        folder.path().resolve("policy-" + policy.revision().blob().sha256() + ".zip"), "x");

    assertThat(folder.policy()).isEmpty();
    assertThat(folder.warnings()).singleElement().asString().contains("it is damaged");

    folder.savePolicy(policy);
    assertThat(folder.warnings()).isEmpty();
  }

  private static FetchedPolicy policy(int number) {
    byte[] archive = ("archive " + number).getBytes(UTF_8);
    return new FetchedPolicy(new Revision(number, "", "", "", 0, 0, Blob.of(archive)), archive);
  }
}
