package weir.control.lastgood;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import weir.config.ConfigFiles;
import weir.control.AtomicFile;
import weir.control.ControlJson;
import weir.policy.Limits;

/**
 * {@code last-good.zip} in a state folder: {@code manifest.json}, and each file of a configuration
 * under {@code files/} and its own path. It holds what the operator wrote and not what Weir made of
 * it, so any release that can read those files can run it.
 */
public final class LastGoodFile {
  private static final int VERSION = 1;
  private static final String MANIFEST = "manifest.json";

  private final Path file;

  /** {@code files} starts with the configuration itself. */
  record Manifest(int version, String savedAt, String controlSocket, List<String> files) {}

  /** The files, and when they were put in force. */
  record Copy(Instant savedAt, ConfigFiles files) {}

  public LastGoodFile(Path stateDir) {
    file = stateDir.resolve("last-good.zip");
  }

  public Path path() {
    return file;
  }

  public void save(ConfigFiles files, Path controlSocket, Instant now) throws IOException {
    var manifest =
        new Manifest(
            VERSION,
            now.truncatedTo(ChronoUnit.SECONDS).toString(),
            controlSocket.toAbsolutePath().toString(),
            files.contents().keySet().stream().map(Path::toString).toList());
    AtomicFile.replace(file, out -> write(manifest, files, out));
  }

  /** Nothing if there is no copy of this configuration. Throws if there is one that is damaged. */
  Optional<Copy> load(Path configuration) throws IOException {
    if (!Files.exists(file)) {
      return Optional.empty();
    }
    try (var zip = new ZipFile(file.toFile())) {
      Manifest manifest = manifest(zip);
      if (!isOf(manifest, configuration)) {
        return Optional.empty();
      }
      Map<Path, byte[]> contents = new LinkedHashMap<>();
      for (String path : manifest.files()) {
        contents.put(Path.of(path), read(zip, entryName(path)));
      }
      return Optional.of(
          new Copy(Instant.parse(manifest.savedAt()), ConfigFiles.ofCopies(contents)));
    } catch (DateTimeParseException | IllegalArgumentException e) {
      throw new IOException("it is damaged", e);
    }
  }

  /** Where a daemon that runs the copy of this configuration listens. */
  Optional<Path> controlSocket(Path configuration) {
    try (var zip = new ZipFile(file.toFile())) {
      Manifest manifest = manifest(zip);
      return isOf(manifest, configuration)
          ? Optional.of(Path.of(manifest.controlSocket()))
          : Optional.empty();
    } catch (IOException noCopy) {
      return Optional.empty();
    }
  }

  private static boolean isOf(Manifest manifest, Path configuration) {
    return manifest.files().indexOf(ConfigFiles.key(configuration).toString()) == 0;
  }

  private static Manifest manifest(ZipFile zip) throws IOException {
    var tree = ControlJson.MAPPER.readTree(read(zip, MANIFEST));
    if (tree.path("version").asInt() != VERSION) {
      throw new IOException("its format, " + tree.path("version") + ", is unknown");
    }
    return ControlJson.STRICT.treeToValue(tree, Manifest.class);
  }

  private static byte[] read(ZipFile zip, String name) throws IOException {
    ZipEntry entry = zip.getEntry(name);
    if (entry == null || entry.getSize() > Limits.MAX_FILE_BYTES) {
      throw new IOException("it has no " + name);
    }
    byte[] bytes = new byte[(int) entry.getSize()];
    try (InputStream in = zip.getInputStream(entry)) {
      if (in.readNBytes(bytes, 0, bytes.length) != bytes.length || crc(bytes) != entry.getCrc()) {
        throw new IOException("its " + name + " is damaged");
      }
    }
    return bytes;
  }

  private static void write(Manifest manifest, ConfigFiles files, OutputStream out)
      throws IOException {
    var zip = new ZipOutputStream(out);
    add(zip, MANIFEST, json(manifest));
    for (Map.Entry<Path, byte[]> each : files.contents().entrySet()) {
      add(zip, entryName(each.getKey().toString()), each.getValue());
    }
    zip.close();
  }

  /** By hand, since to load Jackson's mapper would make every start a fifth longer. */
  private static byte[] json(Manifest manifest) {
    String files = manifest.files().stream().map(LastGoodFile::quote).collect(joining(", "));
    return """
        {
          "version": %d,
          "saved_at": %s,
          "control_socket": %s,
          "files": [%s]
        }
        """
        .formatted(
            manifest.version(), quote(manifest.savedAt()), quote(manifest.controlSocket()), files)
        .getBytes(UTF_8);
  }

  private static String quote(String text) {
    return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
  }

  /** Not compressed, which for a million rows would take longer than reading them. */
  private static void add(ZipOutputStream zip, String name, byte[] bytes) throws IOException {
    var entry = new ZipEntry(name);
    entry.setMethod(ZipEntry.STORED);
    entry.setSize(bytes.length);
    entry.setCrc(crc(bytes));
    zip.putNextEntry(entry);
    zip.write(bytes);
  }

  private static String entryName(String absolutePath) {
    return "files" + absolutePath;
  }

  private static long crc(byte[] bytes) {
    var crc = new CRC32();
    crc.update(bytes);
    return crc.getValue();
  }
}
