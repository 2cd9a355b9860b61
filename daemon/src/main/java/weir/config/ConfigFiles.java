package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.Session;

/**
 * The files of one configuration, with its includes and tables, byte for byte as they were read.
 * Reading these copies later gives the same policy, whatever has become of the files.
 *
 * <p>Every reader goes through {@link TextFile}, which asks here what its thread is reading.
 */
@API(status = INTERNAL)
public final class ConfigFiles {
  private static final ThreadLocal<@Nullable ConfigFiles> CURRENT = new ThreadLocal<>();

  private final Map<Path, byte[]> contents;
  private final boolean isCopy;
  private final List<Session> earlier;

  private ConfigFiles(Map<Path, byte[]> contents, boolean isCopy, List<Session> earlier) {
    this.earlier = earlier;
    this.contents = contents;
    this.isCopy = isCopy;
  }

  /** Reads the real files, and keeps what it read. */
  public static ConfigFiles onDisk() {
    return onDisk(List.of());
  }

  /** The same, for a reload of files that gave these sessions. See {@link EarlierRows}. */
  public static ConfigFiles onDisk(List<Session> earlier) {
    return new ConfigFiles(new LinkedHashMap<>(), false, earlier);
  }

  /** Reads these contents, and no file. */
  public static ConfigFiles ofCopies(Map<Path, byte[]> contents) {
    return new ConfigFiles(contents, true, List.of());
  }

  /** The path by which a file is known in {@link #contents}. */
  public static Path key(Path file) {
    return file.toAbsolutePath().normalize();
  }

  public Map<Path, byte[]> contents() {
    return contents;
  }

  /** Runs a reader on these files. */
  public <T> T read(Supplier<T> reader) {
    CURRENT.set(this);
    try {
      return reader.get();
    } finally {
      CURRENT.remove();
    }
  }

  static List<Session> earlierSessions() {
    ConfigFiles current = CURRENT.get();
    return current == null ? List.of() : current.earlier;
  }

  static boolean isFile(Path file) {
    Map<Path, byte[]> copies = copies();
    return copies == null ? Files.isRegularFile(file) : copies.containsKey(key(file));
  }

  /** The file's copy, or null if this thread reads real files. */
  static byte @Nullable [] copy(Path file) throws NoSuchFileException {
    Map<Path, byte[]> copies = copies();
    if (copies != null && !copies.containsKey(key(file))) {
      throw new NoSuchFileException(file.toString());
    }
    return copies == null ? null : copies.get(key(file));
  }

  static InputStream open(Path file) throws IOException {
    byte[] copy = copy(file);
    return copy == null ? Files.newInputStream(file) : new ByteArrayInputStream(copy);
  }

  static void noteRead(Path file, byte[] bytes) {
    ConfigFiles current = CURRENT.get();
    if (current != null) {
      current.contents.put(key(file), bytes);
    }
  }

  private static @Nullable Map<Path, byte[]> copies() {
    ConfigFiles current = CURRENT.get();
    return current != null && current.isCopy ? current.contents : null;
  }
}
