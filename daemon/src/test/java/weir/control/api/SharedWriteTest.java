package weir.control.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import weir.control.override.ShareOverride;
import weir.fleet.etcd.StoredJson;
import weir.store.ProvisionStore.LentAddress;
import weir.store.ProvisionStore.RemovedAddress;
import weir.store.ProvisionStore.RemovedSession;
import weir.store.ProvisionStore.StoredSession;

class SharedWriteTest {
  /** What fleets have in etcd must open in every later release. */
  @Test
  void format1Opens() {
    String stored =
        """
        {"format": 1, "value": {"removed_sessions": ["a"], "returned_addresses": ["192.0.2.1"],
          "sessions": [{"name": "b", "json": "{}"}],
          "leases": [{"address": "192.0.2.2", "session": "b", "until_millis": 1000}],
          "overrides": {"b": [{"target": "b", "key": "weight", "value": 3, "until": "1970-01-01T00:00:02Z"}]}}}
        """;
    var expected =
        new SharedWrite(
            List.of("a"),
            List.of("192.0.2.1"),
            List.of(new SharedWrite.SharedSession("b", "{}")),
            List.of(new SharedWrite.SharedLease("192.0.2.2", "b", 1_000L)),
            Map.of(
                "b",
                List.of(
                    new ShareOverride(
                        "b", ShareOverride.Part.WEIGHT, 3L, Instant.ofEpochSecond(2)))));

    assertThat(StoredJson.read(stored.getBytes(UTF_8), SharedWrite.class, "it"))
        .isEqualTo(expected);
    assertThat(StoredJson.read(StoredJson.writeCompressed(expected), SharedWrite.class, "it"))
        .isEqualTo(expected);
  }

  @Test
  void theDifferenceLeadsFromAnyHoldingsToAnyOthersInTheirOrder() {
    for (int seed = 0; seed < 500; seed++) {
      var random = new Random(seed);
      SharedWrite from = holdings(randomWrite(random));
      SharedWrite to = holdings(from, randomWrite(random));

      SharedWrite reached = holdings(from, from.differenceTo(to));

      assertThat(reached.sessions()).as("seed %d", seed).isEqualTo(to.sessions());
      assertThat(reached.leases()).containsExactlyInAnyOrderElementsOf(to.leases());
      assertThat(reached.overrides()).isEqualTo(to.overrides());
      assertThat(to.differenceTo(to).size()).isZero();
    }
  }

  @Test
  void aRemovalThatIsUndoneKeepsTheOrderOfSessions() {
    var provisions = new Provisions();
    List.of("a", "b").forEach(name -> provisions.take(new StoredSession(name, "{}")));
    provisions.keep();

    provisions.take(new RemovedSession("a"));
    provisions.take(new StoredSession("a", "{ }"));
    provisions.undo();

    assertThat(provisions.sessions())
        .containsExactly(new StoredSession("a", "{}"), new StoredSession("b", "{}"));
  }

  private static SharedWrite holdings(SharedWrite... writes) {
    var sum = new SharedWrite.Sum();
    List.of(writes).forEach(sum::add);
    SharedWrite all = sum.total();
    all.overrides().values().removeIf(List::isEmpty);
    return new SharedWrite(List.of(), List.of(), all.sessions(), all.leases(), all.overrides());
  }

  private static SharedWrite randomWrite(Random random) {
    var write = new SharedWrite.Sum();
    for (int step = 0; step < 20; step++) {
      String name = "s" + random.nextInt(6);
      String address = "192.0.2." + random.nextInt(4);
      switch (random.nextInt(7)) {
        case 0, 1 -> write.add(new StoredSession(name, "{\"weight\": " + random.nextInt(3) + "}"));
        case 2 -> write.add(new RemovedSession(name));
        case 3 -> write.add(new LentAddress(address, name, null));
        case 4 -> write.add(new RemovedAddress(address));
        case 5 -> write.clearOverrides(name);
        default -> write.add(new ShareOverride(name, ShareOverride.Part.WEIGHT, 1L + step, null));
      }
    }
    return write.total();
  }
}
