package weir.control.override;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import weir.control.ControlJson;

/**
 * The changes since overrides.json was written, one line of JSON for each. A line names whole
 * values, so it does no harm to replay a journal over a file that has its changes already.
 */
final class OverrideJournal {
  /** The batch of a line that depends on nothing else. */
  static final long NO_BATCH = 0;

  private static final int VERSION = 1;

  private final Path file;

  /** Whatever the file holds beyond this was never acknowledged. */
  private long lengthBytes;

  private record Line(
      int version, long batch, List<ShareOverride> unset, List<ShareOverride> set) {}

  private record Key(String target, ShareOverride.Part part) {
    Key(ShareOverride override) {
      this(override.target(), override.key());
    }
  }

  /** The overrides after the lines that could be read, and whether those were all. */
  record Replayed(List<ShareOverride> overrides, boolean isDamaged) {}

  OverrideJournal(Path file) {
    this.file = file;
  }

  long lengthBytes() {
    return lengthBytes;
  }

  /**
   * Only the last line can be one that a crash cut short, or whose batch it kept from being stored.
   */
  Replayed replay(List<ShareOverride> start, LongPredicate isBatchStored) throws IOException {
    byte[] bytes = Files.exists(file) ? Files.readAllBytes(file) : new byte[0];
    Map<Key, ShareOverride> overrides = new LinkedHashMap<>();
    start.forEach(override -> overrides.put(new Key(override), override));
    int from = 0;
    boolean isDamaged = false;
    for (int end = lineEnd(bytes, from); end > 0 && !isDamaged; end = lineEnd(bytes, from)) {
      try {
        Line line = read(bytes, from, end);
        boolean isLast = end == bytes.length;
        if (isLast && line.batch() != NO_BATCH && !isBatchStored.test(line.batch())) {
          break;
        }
        line.unset().forEach(override -> overrides.remove(new Key(override)));
        line.set().forEach(override -> overrides.put(new Key(override), override));
        from = end;
      } catch (IOException e) {
        isDamaged = true;
      }
    }
    lengthBytes = from;
    return new Replayed(List.copyOf(overrides.values()), isDamaged);
  }

  /** The difference is on disk when it returns. */
  void append(List<ShareOverride> before, List<ShareOverride> after, long batch)
      throws IOException {
    ByteBuffer line = ByteBuffer.wrap(difference(before, after, batch));
    try (FileChannel channel = FileChannel.open(file, CREATE, WRITE)) {
      if (channel.size() < lengthBytes) {
        throw new IOException(file.getFileName() + " was removed or cut while in use");
      }
      channel.truncate(lengthBytes).position(lengthBytes);
      while (line.hasRemaining()) {
        channel.write(line);
      }
      channel.force(false);
    }
    if (lengthBytes == 0) {
      try (FileChannel folder = FileChannel.open(file.toAbsolutePath().resolveSibling(""))) {
        folder.force(true);
      }
    }
    lengthBytes += line.limit();
  }

  /** The next line takes the place of those that were appended since it had this length. */
  void rewind(long formerLengthBytes) {
    lengthBytes = formerLengthBytes;
  }

  void delete() throws IOException {
    Files.deleteIfExists(file);
    lengthBytes = 0;
  }

  /** Past the next line feed, or 0 if there is none. */
  private static int lineEnd(byte[] bytes, int from) {
    for (int i = from; i < bytes.length; i++) {
      if (bytes[i] == '\n') {
        return i + 1;
      }
    }
    return 0;
  }

  private static Line read(byte[] bytes, int from, int end) throws IOException {
    Line line = ControlJson.STRICT.readValue(bytes, from, end - from, Line.class);
    if (line == null
        || line.version() != VERSION
        || !isWhole(line.unset())
        || !isWhole(line.set())) {
      throw new IOException("not a line of this format");
    }
    return line;
  }

  private static boolean isWhole(List<ShareOverride> read) {
    return read != null && !read.contains(null);
  }

  /** A change leaves most of the list as it was, so only what lies between is hashed. */
  private static byte[] difference(
      List<ShareOverride> before, List<ShareOverride> after, long batch) throws IOException {
    int shorter = Math.min(before.size(), after.size());
    int head = 0;
    while (head < shorter && before.get(head).equals(after.get(head))) {
      head++;
    }
    int tail = 0;
    while (head + tail < shorter
        && before.get(before.size() - 1 - tail).equals(after.get(after.size() - 1 - tail))) {
      tail++;
    }
    List<ShareOverride> was = before.subList(head, before.size() - tail);
    List<ShareOverride> is = after.subList(head, after.size() - tail);
    var out = new ByteArrayOutputStream();
    try (JsonGenerator json = ControlJson.MAPPER.createGenerator(out)) {
      json.writeStartObject();
      json.writeNumberField("version", VERSION);
      json.writeNumberField("batch", batch);
      writeMissing("unset", was, new HashSet<>(is), json);
      writeMissing("set", is, new HashSet<>(was), json);
      json.writeEndObject();
      json.writeRaw('\n');
    }
    return out.toByteArray();
  }

  private static void writeMissing(
      String field, List<ShareOverride> overrides, Set<ShareOverride> from, JsonGenerator json)
      throws IOException {
    json.writeArrayFieldStart(field);
    for (ShareOverride override : overrides) {
      if (!from.contains(override)) {
        OverrideFile.write(override, json);
      }
    }
    json.writeEndArray();
  }
}
