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
import java.util.function.Function;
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
  private final @Nullable Published published;

  /** A fleet's policy: its top file, and the copies of that and of all that it names. */
  public record Published(Path file, Map<Path, byte[]> contents) {}

  private ConfigFiles(
      Map<Path, byte[]> contents,
      boolean isCopy,
      List<Session> earlier,
      @Nullable Published published) {
    this.published = published;
    this.earlier = earlier;
    this.contents = contents;
    this.isCopy = isCopy;
  }

  /** Reads the real files, and keeps what it read. */
  public static ConfigFiles onDisk() {
    return new ConfigFiles(new LinkedHashMap<>(), false, List.of(), null);
  }

  /** The same, for a reload of files that gave these sessions. See {@link EarlierRows}. */
  public static ConfigFiles onDisk(List<Session> earlier) {
    return onDisk().after(earlier);
  }

  /** Reads these contents, and no file. */
  public static ConfigFiles ofCopies(Map<Path, byte[]> contents) {
    return new ConfigFiles(contents, true, List.of(), null);
  }

  /** The same files, for a reload of files that gave these sessions. */
  public ConfigFiles after(List<Session> sessions) {
    return new ConfigFiles(contents, isCopy, sessions, published);
  }

  /** The same files of a fleet's node, which takes its members from this policy. */
  public ConfigFiles with(@Nullable Published policy) {
    return new ConfigFiles(contents, isCopy, earlier, policy);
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
    ConfigFiles outer = CURRENT.get();
    CURRENT.set(this);
    try {
      return reader.get();
    } finally {
      CURRENT.set(outer);
    }
  }

  /** Runs a reader on the published policy's top file. Null if there is no such policy. */
  static <T> @Nullable T readPublished(Function<Path, T> reader) {
    ConfigFiles node = CURRENT.get();
    if (node == null || node.published == null) {
      return null;
    }
    Published policy = node.published;
    return ofCopies(policy.contents()).after(node.earlier).read(() -> reader.apply(policy.file()));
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
