package weir.control.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Configs;
import weir.control.change.LivePolicy;
import weir.control.override.OverrideStore;
import weir.control.override.ShareOverride;
import weir.policy.AddressText;
import weir.policy.Tree;
import weir.store.ProvisionStore.Entry;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.StoredSession;

/** A node takes what another has accepted, although its clock or its revision differs. */
class ReplicaTest {
  private static final Instant NOW = Instant.parse("2026-01-15T12:00:00Z");

  private OverrideStore overrides;
  private LivePolicy live;
  private Provisioning provisioning;
  private Replica replica;

  @BeforeEach
  void start(@TempDir Path folder) {
    Config config = read("");
    overrides = OverrideStore.open(folder, NOW);
    live = new LivePolicy(config.policy(), Tree.USUAL_FRAME_BYTES, List.of(), overrides::save);
    provisioning = new Provisioning(live, config.catalog(), overrides, () -> NOW);
    replica = provisioning.replica();
  }

  @AfterEach
  void stop() {
    provisioning.close();
    overrides.close();
  }

  @Test
  void aSessionGetsAnAddressWhoseLeaseHasRunOutOnlyOnTheOtherNode() {
    replica.adopt(
        write(new StoredSession("a", "{}"), new LentAddress("192.0.2.7", "a", NOW.plusSeconds(1))));

    replica.adopt(write(new StoredSession("b", "{\"ip\":\"192.0.2.7\"}")));

    assertThat(live.owner(AddressText.prefix("192.0.2.7")).name()).isEqualTo("b");
    assertThat(live.misfits()).isEmpty();
  }

  @Test
  void whatNeedsALaterRevisionComesIntoForceWithIt() {
    var write = new SharedWrite.Sum();
    write.add(new StoredSession("a", "{\"plan\":\"gold\"}"));
    write.add(new LentAddress("192.0.2.7", "a", null));
    write.add(new ShareOverride("listed", ShareOverride.Part.WEIGHT, 3L, null));
    replica.adopt(write.total());
    assertThat(live.session("a")).isNull();
    assertThat(replica.holdings()).isEqualTo(write.total());

    live.reload(read("plans.gold.max = 5mbit, sessions = [{ name = listed, ip = 192.0.2.9 }]"));

    assertThat(live.owner(AddressText.prefix("192.0.2.7")).share().max().downBps())
        .isEqualTo(5_000_000);
    assertThat(live.plan().outline().session(live.plan().outline().node("listed")).share().weight())
        .isEqualTo(3);
    assertThat(provisioning.warnings()).isEmpty();
  }

  @Test
  void sessionsThatEtcdHasLostAreSetAsideBeforeTheyGo() {
    Entry[] three = {
      new StoredSession("a", "{}"), new StoredSession("b", "{}"), new StoredSession("c", "{}")
    };
    List<String> copies = new ArrayList<>();
    replica.replaceWith(write(three), batch -> copies.add(new String(batch, UTF_8)));

    replica.replaceWith(
        write(new StoredSession("d", "{}")), batch -> copies.add(new String(batch, UTF_8)));

    assertThat(copies).singleElement().asString().contains("sessions/a", "sessions/c");
    assertThat(live.session("a")).isNull();
    assertThat(live.session("d")).isNotNull();
  }

  private static SharedWrite write(Entry... entries) {
    var write = new SharedWrite.Sum();
    List.of(entries).forEach(write::add);
    return write.total();
  }

  private static Config read(String text) {
    return ConfigReader.read("w.conf", Configs.LINK + text);
  }
}
