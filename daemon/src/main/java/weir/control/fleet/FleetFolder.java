package weir.control.fleet;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.control.AtomicFile;
import weir.control.IoCause;
import weir.fleet.FleetNode;
import weir.fleet.etcd.EtcdException;
import weir.fleet.etcd.Revision;
import weir.fleet.etcd.StoredJson;

/**
 * {@code fleet-NAME} in the state folder: the policy and the nodes as last known, for a start
 * without etcd. They are only copies, so trouble with them is a warning and stops nothing.
 */
final class FleetFolder {
  private static final Logger LOG = LoggerFactory.getLogger(FleetFolder.class);
  private static final String REVISION = "revision.json";
  private static final String NODES = "nodes.json";

  private final Path folder;
  private final Map<String, String> troubles = new ConcurrentHashMap<>();
  private volatile boolean isHeld;

  record KnownNodes(List<FleetNode> nodes) {}

  FleetFolder(Path stateDir, String fleetName) {
    folder = stateDir.resolve("fleet-" + fleetName);
  }

  Path path() {
    return folder;
  }

  /** Nothing is written before this, as the folder may be another daemon's. */
  void setHeld(boolean held) {
    isHeld = held;
  }

  List<String> warnings() {
    return troubles.values().stream().sorted().toList();
  }

  Optional<FetchedPolicy> policy() {
    Revision revision = read(REVISION, Revision.class).orElse(null);
    if (revision == null) {
      return Optional.empty();
    }
    Path file = archive(revision);
    try {
      byte[] archive = Files.readAllBytes(file);
      if (!revision.blob().matches(archive)) {
        throw new IOException("it is damaged");
      }
      return Optional.of(new FetchedPolicy(revision, archive));
    } catch (IOException e) {
      troubles.put(REVISION, "cannot read %s: %s".formatted(file, IoCause.of(e)));
      return Optional.empty();
    }
  }

  /** The revision's file names the archive, so a crash leaves the old pair or the new. */
  void savePolicy(FetchedPolicy policy) {
    Path archive = archive(policy.revision());
    if (write(REVISION, archive, policy.archive())
        && write(REVISION, folder.resolve(REVISION), StoredJson.write(policy.revision()))) {
      try (DirectoryStream<Path> archives = Files.newDirectoryStream(folder, "policy-*.zip")) {
        for (Path other : archives) {
          if (!other.equals(archive)) {
            Files.delete(other);
          }
        }
      } catch (IOException e) {
        // The next revision tries again.
      }
    }
  }

  List<FleetNode> nodes() {
    return read(NODES, KnownNodes.class).map(KnownNodes::nodes).orElse(List.of());
  }

  void saveNodes(List<FleetNode> nodes) {
    var unused = write(NODES, folder.resolve(NODES), StoredJson.write(new KnownNodes(nodes)));
  }

  /** Keeps what the API had made, when etcd turns out to lack most of it. */
  void setAside(byte[] batch) {
    Path file = folder.resolve("dropped-writes.json");
    LOG.warn(
        "etcd lacks most of what the API had made, and this node now drops that too{}",
        write("dropped", file, batch) ? "; to have it back, POST " + file + " as a batch" : "");
  }

  private Path archive(Revision revision) {
    return folder.resolve("policy-" + revision.blob().sha256().replaceAll("\\W", "") + ".zip");
  }

  private <T extends Record> Optional<T> read(String name, Class<T> type) {
    Path file = folder.resolve(name);
    try {
      return Optional.of(StoredJson.read(Files.readAllBytes(file), type, file.toString()));
    } catch (NoSuchFileException firstStart) {
      return Optional.empty();
    } catch (IOException e) {
      troubles.put(name, "cannot read %s: %s".formatted(file, IoCause.of(e)));
    } catch (EtcdException damaged) {
      troubles.put(name, damaged.getMessage());
    }
    return Optional.empty();
  }

  private boolean write(String subject, Path file, byte[] bytes) {
    if (!isHeld) {
      return false;
    }
    try {
      AtomicFile.replace(file, out -> out.write(bytes));
      troubles.remove(subject);
      return true;
    } catch (IOException e) {
      troubles.put(
          subject,
          "cannot write %s (%s), so a start without etcd would not have it"
              .formatted(file, IoCause.of(e)));
      return false;
    }
  }
}
