package weir.fleet.etcd;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import weir.fleet.etcd.EtcdTxn.StoredValue;
import weir.fleet.etcd.EtcdTxn.TxnResult;

/**
 * The writes of all nodes, in the one order in which every node applies them. A write is one value,
 * since a batch must be whole and a transaction takes only 128 keys. It is appended only if nothing
 * was written or published since it was judged. Now and then a snapshot replaces the older ones.
 *
 * @param <T> what a write holds, and a snapshot too
 */
public final class WriteLog<T extends Record> {
  /** Compressed. It leaves room within the 1.5 MiB of a request to etcd. */
  public static final int MAX_WRITE_BYTES = 1_400_000;

  static final String SNAPSHOT = "snapshot";
  private static final String END = "live/last-write";
  private static final String WRITES = "writes/";
  private static final String PLACES = "write-ids/";
  private static final int PAGE_WRITES = 256;

  /** A reply must come within the time of one call, also over a slow path. */
  private static final int PAGE_BYTES = 512 << 10;

  private final EtcdClient etcd;
  private final Blobs blobs;
  private final Class<T> type;

  /**
   * The place just after a write.
   *
   * @param id tells it from a write of the same number in an etcd that was restored or replaced
   * @param totalBytes of all writes up to here
   */
  public record Position(long number, String id, long totalBytes) {
    public static final Position START = new Position(0, "", 0);
  }

  /** Where the policy and the writes stood at one moment. */
  public record Heads(
      List<Revision> revisions,
      long policyVersion,
      Position end,
      long endVersion,
      Optional<LogSnapshot> snapshot) {}

  public record LogSnapshot(Position position, Blob blob) {}

  /** Writes in their order, and where they end. */
  public record Page<T>(List<T> writes, Position end) {}

  public WriteLog(EtcdClient etcd, Class<T> type) {
    this.etcd = etcd;
    this.type = type;
    blobs = new Blobs(etcd);
  }

  public Heads heads() {
    TxnResult state = etcd.txn().read(PolicyHistory.KEY).read(END).read(SNAPSHOT).run();
    StoredValue end = state.get(END);
    return new Heads(
        PolicyHistory.revisions(state),
        state.revisionOf(PolicyHistory.KEY),
        end == null ? Position.START : end.as(Position.class),
        state.revisionOf(END),
        snapshot(state));
  }

  /** The new end, or nothing if the heads have moved and the write must be judged again. */
  public Optional<Position> append(Heads judgedAt, byte[] write) {
    Position before = judgedAt.end();
    var after = new Position(before.number() + 1, newId(), before.totalBytes() + write.length);
    String place = key(PLACES, after.number());
    StoredValue winner =
        etcd.txn()
            .ifUnchanged(PolicyHistory.KEY, judgedAt.policyVersion())
            .ifUnchanged(END, judgedAt.endVersion())
            .put(key(WRITES, after.number()), write)
            .put(place, after)
            .put(END, after)
            .read(place)
            .run()
            .get(place);
    // Its id decides, since a swap that seems to have failed may be a repeated one.
    return Optional.ofNullable(winner).map(value -> value.as(Position.class)).filter(after::equals);
  }

  /** The next writes toward the goal. Nothing if they have been pruned, or this is another log. */
  public Optional<Page<T>> between(Position from, Position goal) {
    long first = from.number() + 1;
    long last = Math.min(goal.number(), from.number() + PAGE_WRITES);
    if (last > first && goal.totalBytes() - from.totalBytes() > PAGE_BYTES) {
      long fitting =
          places(etcd.txn().readRange(key(PLACES, first), key(PLACES, last + 1)).run()).stream()
              .filter(place -> place.totalBytes() - from.totalBytes() <= PAGE_BYTES)
              .count();
      last = from.number() + Math.max(1, fitting);
    }
    if (last < first) {
      return Optional.empty();
    }
    TxnResult page =
        etcd.txn()
            .readRange(key(WRITES, first), key(WRITES, last + 1))
            .readRange(key(PLACES, from.number()), key(PLACES, last + 1))
            .run();
    List<Position> places = places(page);
    if (page.get(key(WRITES, first)) == null
        || places.isEmpty()
        || !(from.equals(Position.START) || from.equals(places.get(0)))) {
      return Optional.empty();
    }
    List<T> writes = page.under(WRITES).stream().map(write -> write.as(type)).toList();
    return Optional.of(new Page<>(writes, places.get(places.size() - 1)));
  }

  /** Nothing if a later snapshot has replaced it. */
  public Optional<T> load(LogSnapshot snapshot) {
    return Optional.ofNullable(blobs.download(snapshot.blob()))
        .map(bytes -> StoredJson.read(bytes, type, "the snapshot of the writes in etcd"));
  }

  /**
   * Stores the sum of all writes up to a position, unless another node has just done the like. The
   * writes since the snapshot before stay, for nodes that are only a little behind.
   */
  public void saveSnapshot(Position position, T sum) {
    TxnResult state = etcd.txn().read(SNAPSHOT).run();
    long keptFrom = snapshot(state).map(before -> before.position().number()).orElse(0L);
    if (keptFrom < position.number()) {
      var unused =
          blobs.upload(
              StoredJson.writeCompressed(sum),
              blob ->
                  blobs
                      .naming(blob)
                      .ifUnchanged(SNAPSHOT, state.revisionOf(SNAPSHOT))
                      .put(SNAPSHOT, new LogSnapshot(position, blob))
                      .deleteRange(WRITES, key(WRITES, keptFrom + 1))
                      .deleteRange(PLACES, key(PLACES, keptFrom))
                      .run());
    }
  }

  /** Begins the log with this sum, if etcd has no log. */
  public void seed(T sum) {
    var first = new Position(1, newId(), 0);
    var unused =
        blobs.upload(
            StoredJson.writeCompressed(sum),
            blob ->
                blobs
                    .naming(blob)
                    .ifUnchanged(END, 0)
                    .put(SNAPSHOT, new LogSnapshot(first, blob))
                    .put(key(PLACES, first.number()), first)
                    .put(END, first)
                    .run());
  }

  static Optional<LogSnapshot> snapshot(TxnResult state) {
    return Optional.ofNullable(state.get(SNAPSHOT)).map(value -> value.as(LogSnapshot.class));
  }

  private static List<Position> places(TxnResult read) {
    return read.under(PLACES).stream().map(place -> place.as(Position.class)).toList();
  }

  private static String key(String prefix, long number) {
    return String.format(Locale.ROOT, "%s%019d", prefix, number);
  }

  private static String newId() {
    return UUID.randomUUID().toString();
  }
}
