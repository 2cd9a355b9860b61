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
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.config.TextFile;
import weir.control.AtomicFile;
import weir.control.ControlJson;
import weir.policy.BadInputException;

/** The overrides on disk. After any crash the file holds the old list or the new one, whole. */
final class OverrideFile implements AutoCloseable {
  private static final int VERSION = 1;

  private final Path folder;
  private final Path file;
  private final FileChannel lock;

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
  }

  Loaded load(Instant now) throws IOException {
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

  /** Each change writes the whole list, so this is done by hand, one override on a line. */
  void save(List<ShareOverride> overrides) throws IOException {
    AtomicFile.replace(
        file,
        out -> {
          try (JsonGenerator json = ControlJson.MAPPER.createGenerator(out)) {
            json.writeStartObject();
            json.writeNumberField("version", VERSION);
            json.writeArrayFieldStart("overrides");
            for (ShareOverride override : overrides) {
              write(override, json);
            }
            json.writeEndArray();
            json.writeEndObject();
          }
        });
  }

  private static void write(ShareOverride override, JsonGenerator json) throws IOException {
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
    json.writeRaw('\n');
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
