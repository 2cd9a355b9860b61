package weir.control.override;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;
import weir.config.TextFile;
import weir.control.AtomicFile;
import weir.control.ControlJson;
import weir.policy.BadInputException;

/**
 * The overrides on disk. After any crash they are the old list or the new one, whole.
 *
 * <p>A change rewrites overrides.json. That takes too long for a stream of changes, which go to a
 * journal instead, until they pause.
 */
final class OverrideFile implements AutoCloseable {
  private static final int VERSION = 1;

  /** Changes that follow each other within this long are a stream, after the first few. */
  private static final Duration PAUSE = Duration.ofMillis(250);

  private static final int CHANGES_BEFORE_A_STREAM = 10;
  private static final int MAX_JOURNAL_BYTES = 4 << 20;
  private static final String JOURNAL_NAME = "overrides.journal";

  private final Path folder;
  private final Path file;
  private final FileChannel lock;
  private final OverrideJournal journal;
  private List<ShareOverride> saved = List.of();
  private long batch = OverrideJournal.NO_BATCH;
  private long lastChangeNanos;
  private long changesSincePause;
  private boolean isRewriteDue;

  private record Content(int version, List<ShareOverride> overrides) {
    @SuppressWarnings("UnusedMethod") // Jackson calls it.
    Content {
      overrides = List.copyOf(Objects.requireNonNull(overrides, "it has no list of overrides"));
    }
  }

  /** The overrides found, and what became of a file that could not be read. */
  record Loaded(List<ShareOverride> overrides, @Nullable String damage) {}

  /** Makes the folder if need be, and keeps other daemons out of it. */
  static OverrideFile open(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      Files.createDirectories(folder);
    }
    FileChannel lock = FileChannel.open(folder.resolve("lock"), CREATE, WRITE);
    if (lock.tryLock() == null) {
      lock.close();
      throw new IOException("another daemon uses it");
    }
    return new OverrideFile(folder, lock);
  }

  private OverrideFile(Path folder, FileChannel lock) {
    this.folder = folder;
    this.file = folder.resolve("overrides.json");
    this.lock = lock;
    journal = new OverrideJournal(folder.resolve(JOURNAL_NAME));
  }

  synchronized Loaded load(Instant now, LongPredicate isBatchStored) throws IOException {
    Loaded written = read(now);
    OverrideJournal.Replayed replayed = journal.replay(written.overrides(), isBatchStored);
    saved = replayed.overrides();
    String damage = written.damage();
    if (replayed.isDamaged()) {
      Path aside = folder.resolve("overrides.journal.damaged-" + now.toEpochMilli());
      damage =
          (damage == null ? "" : damage + "; ")
              + "the last changes of overrides were not read; their journal is kept as "
              + Files.copy(folder.resolve(JOURNAL_NAME), aside);
    }
    if (Files.exists(folder.resolve(JOURNAL_NAME))) {
      absorbJournal();
    }
    return new Loaded(saved, damage);
  }

  synchronized void save(List<ShareOverride> overrides) throws IOException {
    changesSincePause = hasPaused() ? 1 : changesSincePause + 1;
    if (batch != OverrideJournal.NO_BATCH || isStream() || journal.lengthBytes() > 0) {
      journal.append(saved, overrides, batch);
    } else {
      journal.delete();
      rewrite(overrides);
    }
    saved = overrides;
    lastChangeNanos = System.nanoTime();
    if (batch == OverrideJournal.NO_BATCH) {
      absorbJournalInTime();
    }
  }

  /** What the work saves counts only if it also stores the number that it is given. */
  synchronized <T> T together(LongFunction<T> work) {
    List<ShareOverride> before = saved;
    long journalBytes = journal.lengthBytes();
    batch = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);
    try {
      return work.apply(batch);
    } catch (RuntimeException | Error e) {
      saved = before;
      journal.rewind(journalBytes);
      throw e;
    } finally {
      batch = OverrideJournal.NO_BATCH;
      absorbJournalInTime();
    }
  }

  /** Brings overrides.json up to date. If that fails, the journal still has it all. */
  private void absorbJournal() {
    try {
      if (journal.lengthBytes() > 0) {
        rewrite(saved);
      }
      journal.delete();
    } catch (IOException triedAgainAtTheNextChange) {
      // Nothing is lost, and a disk that stays full refuses a change soon enough.
    }
  }

  private void absorbJournalInTime() {
    if (journal.lengthBytes() == 0) {
      return;
    }
    if (!isStream() || hasPaused() || journal.lengthBytes() > MAX_JOURNAL_BYTES) {
      absorbJournal();
    } else if (!isRewriteDue) {
      isRewriteDue = true;
      CompletableFuture.delayedExecutor(PAUSE.toMillis(), TimeUnit.MILLISECONDS)
          .execute(this::lookForPause);
    }
  }

  private synchronized void lookForPause() {
    isRewriteDue = false;
    if (lock.isOpen()) {
      absorbJournalInTime();
    }
  }

  private boolean isStream() {
    return changesSincePause > CHANGES_BEFORE_A_STREAM;
  }

  private boolean hasPaused() {
    return System.nanoTime() - lastChangeNanos >= PAUSE.toNanos();
  }

  private Loaded read(Instant now) throws IOException {
    if (!Files.exists(file)) {
      return new Loaded(List.of(), null);
    }
    String cause;
    try {
      JsonNode tree = ControlJson.MAPPER.readTree(TextFile.read(file));
      JsonNode version = tree.path("version");
      if (version.isInt() && version.intValue() == VERSION) {
        return new Loaded(ControlJson.STRICT.treeToValue(tree, Content.class).overrides(), null);
      }
      cause = version.isInt() ? "its format, " + version + ", is unknown" : "it has no version";
    } catch (JsonProcessingException e) {
      cause = e.getOriginalMessage();
    } catch (BadInputException e) {
      cause = e.getMessage();
    }
    Path aside = Files.move(file, folder.resolve("overrides.damaged-" + now.toEpochMilli()));
    return new Loaded(
        List.of(),
        "the overrides in %s were not read (%s); the file is kept as %s"
            .formatted(file, cause, aside));
  }

  /** By hand, for speed, and with one override on a line. */
  private void rewrite(List<ShareOverride> overrides) throws IOException {
    AtomicFile.replace(
        file,
        out -> {
          try (JsonGenerator json = ControlJson.MAPPER.createGenerator(out)) {
            json.writeStartObject();
            json.writeNumberField("version", VERSION);
            json.writeArrayFieldStart("overrides");
            for (ShareOverride override : overrides) {
              write(override, json);
              json.writeRaw('\n');
            }
            json.writeEndArray();
            json.writeEndObject();
          }
        });
  }

  static void write(ShareOverride override, JsonGenerator json) throws IOException {
    json.writeStartObject();
    json.writeStringField("target", override.target());
    json.writeStringField("key", override.key().key());
    json.writeFieldName("value");
    if (override.value() == null) {
      json.writeNull();
    } else {
      json.writeNumber(override.value());
    }
    json.writeStringField("until", Objects.toString(override.until(), null));
    json.writeEndObject();
  }

  @Override
  public synchronized void close() {
    try (lock) {
      if (lock.isOpen()) {
        absorbJournal();
      }
    } catch (IOException ignored) {
      // The lock ends with the process.
    }
  }
}
