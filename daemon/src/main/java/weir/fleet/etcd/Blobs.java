package weir.fleet.etcd;

import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.fleet.etcd.EtcdTxn.StoredValue;
import weir.fleet.etcd.EtcdTxn.TxnResult;

/**
 * Keeps {@link Blob}s in chunks. A blob means nothing until a key names it, and a key may begin to
 * name it only while its upload's key is there. So a blob with neither can be deleted at any time.
 */
final class Blobs {
  /** etcd takes 1.5 MiB in a request, and other calls wait while it stores one. */
  private static final int CHUNK_BYTES = 512 << 10;

  private static final Duration UPLOAD_LEASE = Duration.ofSeconds(60);
  private static final String CHUNKS = "blobs/";
  private static final String UPLOADS = "uploads/";

  private final EtcdClient etcd;

  record Uploader(String node) {}

  Blobs(EtcdClient etcd) {
    this.etcd = etcd;
  }

  /** Stores the bytes, and has {@code user} name them in a transaction of {@link #naming}. */
  <T> T upload(byte[] bytes, Function<Blob, T> user) {
    Blob blob = Blob.of(bytes);
    long lease = etcd.grantLease(UPLOAD_LEASE);
    etcd.txn().put(UPLOADS + blob.id(), new Uploader(etcd.settings().node()), lease).run();
    for (int from = 0; from < bytes.length; from += CHUNK_BYTES) {
      byte[] chunk = Arrays.copyOfRange(bytes, from, Math.min(bytes.length, from + CHUNK_BYTES));
      boolean isStored = naming(blob).put(key(blob, from), chunk).run().isDone();
      if (!isStored || (from > 0 && !etcd.renewLease(lease))) {
        throw stalled();
      }
    }
    T result = user.apply(blob);
    try {
      etcd.revokeLease(lease);
      prune();
    } catch (EtcdException e) {
      // The work is done. The lease runs out, and the next upload prunes.
    }
    return result;
  }

  EtcdTxn naming(Blob blob) {
    return etcd.txn().ifPresent(UPLOADS + blob.id()).read(UPLOADS + blob.id());
  }

  /** Throws if a transaction of {@link #naming} failed because the upload took too long. */
  static void requireUploading(Blob blob, TxnResult result) {
    if (result.get(UPLOADS + blob.id()) == null) {
      throw stalled();
    }
  }

  /** Null if a chunk is missing or damaged. */
  byte @Nullable [] download(Blob blob) {
    var bytes = new ByteArrayOutputStream();
    while (bytes.size() < blob.lengthBytes()) {
      String key = key(blob, bytes.size());
      StoredValue chunk = etcd.txn().read(key).run().get(key);
      if (chunk == null || chunk.bytes().length == 0) {
        return null;
      }
      bytes.writeBytes(chunk.bytes());
    }
    byte[] whole = bytes.toByteArray();
    return blob.matches(whole) ? whole : null;
  }

  private void prune() {
    TxnResult all =
        etcd.txn()
            .readKeysUnder(CHUNKS)
            .readKeysUnder(UPLOADS)
            .read(PolicyHistory.KEY)
            .read(WriteLog.SNAPSHOT)
            .run();
    Set<String> unused = new TreeSet<>();
    all.under(CHUNKS).forEach(chunk -> unused.add(chunk.key().split("/", -1)[1]));
    unused.removeIf(id -> all.get(UPLOADS + id) != null);
    PolicyHistory.revisions(all).forEach(revision -> unused.remove(revision.blob().id()));
    WriteLog.snapshot(all).ifPresent(snapshot -> unused.remove(snapshot.blob().id()));
    unused.forEach(id -> etcd.txn().deleteUnder(CHUNKS + id + "/").run());
  }

  /** A chunk goes by its offset, so a reader need not know the writer's size of chunk. */
  private static String key(Blob blob, int offsetBytes) {
    return String.format(Locale.ROOT, "%s%s/%010d", CHUNKS, blob.id(), offsetBytes);
  }

  private static EtcdException stalled() {
    return new EtcdException("the upload to etcd stood still for a minute, and nothing changed");
  }
}
