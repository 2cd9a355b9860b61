package weir.control.override;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.control.override.ShareOverride.Part;
import weir.store.ProvisionStore;

class OverrideStoreTest {
  private static final Instant NOON = Instant.parse("2030-01-01T12:00:00Z");
  private static final List<ShareOverride> OVERRIDES =
      List.of(
          new ShareOverride("Café \"A\"\n", Part.MAX_DOWN_BPS, null, null),
          new ShareOverride("192.0.2.1", Part.WEIGHT, 3L, NOON));
  private static final String VERSION_1 =
      """
      {"version": 1, "overrides": [
        {"target": "Café \\"A\\"\\n", "key": "max_down_bps", "value": null, "until": null},
        {"target": "192.0.2.1", "key": "weight", "value": 3, "until": "2030-01-01T12:00:00Z"}]}
      """;

  @TempDir Path folder;
  @TempDir Path copies;

  @Test
  void whatWasSavedIsFoundUnlessItHasExpired() throws IOException {
    OverrideStore store = OverrideStore.open(folder, NOON);
    store.save(OVERRIDES);
    store.close();

    assertThat(reopen(NOON.minusSeconds(1)).found()).isEqualTo(OVERRIDES);
    assertThat(reopen(NOON).found()).containsExactly(OVERRIDES.get(0));
  }

  @Test
  void versionOneReadsAlsoAfterAnEditorHasSavedIt() throws IOException {
    Files.writeString(folder.resolve("overrides.json"), "\uFEFF" + VERSION_1.replace("\n", "\r\n"));

    assertThat(reopen(Instant.EPOCH).found()).isEqualTo(OVERRIDES);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "\0\0\0\0",
        "null",
        "{'version': 1, 'overrides': [{'target': 'a', 'ke",
        "{'version': 2, 'overrides': []}",
        "{'version': 1}",
        "{'version': 1, 'overrides': [null]}",
        "{'version': 1, 'overrides': [{'target': 'a', 'key': 'max_up_bps', 'until': null}]}",
        "{'version': 1, 'overrides': [{'target': 'a', 'key': 'max_up_bps', 'value': -5, 'until': null}]}",
        "{'version': 1, 'overrides': [{'target': 'a', 'key': 'weight', 'value': 5, 'until': 'soon'}]}"
      })
  void aDamagedFileIsKeptAsideAndReported(String damaged) throws IOException {
    String text = damaged.replace('\'', '"');
    Files.writeString(folder.resolve("overrides.json"), text);

    OverrideStore store = reopen(NOON);

    Path aside = folder.resolve("overrides.damaged-" + NOON.toEpochMilli());
    assertThat(store.found()).isEmpty();
    assertThat(store.trouble()).contains("kept as " + aside);
    assertThat(Files.readString(aside)).isEqualTo(text);
  }

  @Test
  void withoutAFolderNothingIsAcknowledged() throws IOException {
    OverrideStore store = OverrideStore.open(Files.createFile(folder.resolve("file")), NOON);

    assertThatThrownBy(() -> store.save(OVERRIDES)).hasMessageContaining("set state-dir");
  }

  @Test
  void everyChangeOfAStreamOutlivesAKillAndReachesTheFileWhenItPauses() throws Exception {
    OverrideStore store = OverrideStore.open(folder, NOON);
    List<ShareOverride> all = new ArrayList<>();
    Path journal = folder.resolve("overrides.journal");
    for (long n = 1; n < 1_000 && (n < 40 || !Files.exists(journal)); n++) {
      String target = "s" + n % 7;
      all.removeIf(older -> older.target().equals(target));
      if (n % 5 > 0) {
        all.add(new ShareOverride(target, Part.WEIGHT, n % 100 + 1, null));
      }
      store.save(List.copyOf(all));
    }
    synchronized (store.file()) {
      Files.writeString(journal, "{\"version\":1,\"bat", CREATE, APPEND);
      assertThat(afterAKill().found()).containsExactlyInAnyOrderElementsOf(all);
    }

    for (int waits = 0; waits < 3_000 && Files.exists(journal); waits++) {
      Thread.sleep(10);
    }
    assertThat(journal).doesNotExist();
    assertThat(afterAKill().found()).isEqualTo(all);
    store.close();
  }

  @Test
  void aKillKeepsABatchsOverridesOnlyWithTheRestOfIt() {
    OverrideStore store = OverrideStore.open(folder, NOON);
    try (var rest = new ProvisionStore(store.stateDir())) {
      var unused =
          store.together(
              batch -> {
                store.save(OVERRIDES);
                assertThat(afterAKill().found()).isEmpty();
                rest.write(List.of(new ProvisionStore.BatchNumber(batch)));
                assertThat(afterAKill().found()).isEqualTo(OVERRIDES);
                return batch;
              });
    }
    assertThatThrownBy(
            () ->
                store.together(
                    batch -> {
                      store.save(List.of());
                      throw new IllegalStateException("the disk is full");
                    }))
        .hasMessage("the disk is full");
    assertThat(afterAKill().found()).isEqualTo(OVERRIDES);
    store.close();
  }

  @Test
  void aDamagedJournalIsKeptAsideAndTheFileStillCounts() throws IOException {
    Files.writeString(folder.resolve("overrides.json"), VERSION_1);
    Files.writeString(folder.resolve("overrides.journal"), "{\"version\": 1}\n");

    OverrideStore store = reopen(Instant.EPOCH);

    assertThat(store.found()).isEqualTo(OVERRIDES);
    assertThat(store.trouble())
        .contains("kept as " + folder.resolve("overrides.journal.damaged-0"));
  }

  /** What the next daemon would find if this one ended now. */
  private OverrideStore afterAKill() {
    try (Stream<Path> files = Files.list(folder)) {
      Path copy = Files.createTempDirectory(copies, "state");
      for (Path file : files.toList()) {
        Files.copy(file, copy.resolve(file.getFileName()));
      }
      OverrideStore next = OverrideStore.open(copy, Instant.EPOCH);
      next.close();
      assertThat(next.trouble()).isNull();
      return next;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private OverrideStore reopen(Instant now) throws IOException {
    OverrideStore store = OverrideStore.open(folder, now);
    store.close();
    return store;
  }
}
