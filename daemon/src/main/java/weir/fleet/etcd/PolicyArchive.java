package weir.fleet.etcd;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import weir.config.ConfigFiles;
import weir.policy.Limits;

/**
 * A policy's files as one zip: a manifest, and each file under {@code files/} and its own path. It
 * holds what the operator wrote, so that nodes of different releases can each read it. The same
 * files give the same bytes.
 */
public final class PolicyArchive {
  private static final LocalDateTime NO_TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

  /** {@code files} starts with the top file. */
  record ArchiveManifest(List<ArchivedFile> files) {}

  record ArchivedFile(String path, int lengthBytes) {}

  private PolicyArchive() {}

  /** The first of the contents is the top file. */
  public static byte[] pack(Map<Path, byte[]> contents) {
    var manifest =
        new ArchiveManifest(
            contents.entrySet().stream()
                .map(file -> new ArchivedFile(file.getKey().toString(), file.getValue().length))
                .toList());
    var bytes = new ByteArrayOutputStream();
    try (var zip = new ZipOutputStream(bytes)) {
      zip.setLevel(Deflater.BEST_SPEED);
      add(zip, "manifest.json", StoredJson.write(manifest));
      for (Map.Entry<Path, byte[]> file : contents.entrySet()) {
        add(zip, "files" + file.getKey(), file.getValue());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  public static ConfigFiles.Published unpack(byte[] archive) {
    try (var zip = new ZipInputStream(new ByteArrayInputStream(archive))) {
      zip.getNextEntry();
      ArchiveManifest manifest =
          StoredJson.read(zip.readAllBytes(), ArchiveManifest.class, "the published policy");
      Map<Path, byte[]> contents = new LinkedHashMap<>();
      for (ArchivedFile file : manifest.files()) {
        byte[] bytes = new byte[Math.min(file.lengthBytes(), Limits.MAX_FILE_BYTES)];
        if (zip.getNextEntry() == null
            || zip.readNBytes(bytes, 0, bytes.length) != file.lengthBytes()) {
          throw new IOException(file.path() + " is cut off");
        }
        contents.put(Path.of(file.path()), bytes);
      }
      return new ConfigFiles.Published(contents.keySet().iterator().next(), contents);
    } catch (IOException e) {
      throw new EtcdException("cannot read the published policy: " + e.getMessage());
    }
  }

  private static void add(ZipOutputStream zip, String name, byte[] bytes) throws IOException {
    var entry = new ZipEntry(name);
    entry.setTimeLocal(NO_TIME);
    zip.putNextEntry(entry);
    zip.write(bytes);
  }
}
