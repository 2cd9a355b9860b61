package weir.fleet.etcd;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.fleet.etcd.EtcdTxn.StoredValue;
import weir.fleet.etcd.EtcdTxn.TxnResult;
import weir.policy.BadInputException;

/**
 * The published policy and those before it. One key lists them, and publishing is one
 * compare-and-swap of that key once the files are stored. Of two at once, the later swap wins
 * whole.
 */
public final class PolicyHistory {
  static final String KEY = "live/policy";
  static final int KEPT_REVISIONS = 10;

  private final EtcdClient etcd;
  private final Blobs blobs;

  /** Newest first. */
  record KeptRevisions(List<Revision> revisions) {}

  /** {@code isNew} is false if these very files were published already. */
  public record Publication(Revision revision, boolean isNew) {}

  public PolicyHistory(EtcdClient etcd) {
    this.etcd = etcd;
    blobs = new Blobs(etcd);
  }

  /** Newest first. */
  public List<Revision> revisions() {
    return revisions(etcd.txn().read(KEY).run());
  }

  /** The revision's {@link PolicyArchive}, unless it has been pruned or damaged. */
  public Optional<byte[]> fetch(Revision revision) {
    return Optional.ofNullable(blobs.download(revision.blob()));
  }

  public Publication publish(byte[] archive, String file, int sessions, Instant now) {
    TxnResult first = etcd.txn().read(KEY).run();
    Optional<Revision> same =
        revisions(first).stream()
            .limit(1)
            .filter(newest -> newest.blob().matches(archive) && fetch(newest).isPresent())
            .findFirst();
    if (same.isPresent()) {
      return new Publication(same.get(), false);
    }
    return blobs.upload(
        archive,
        blob -> {
          TxnResult state = first;
          while (true) {
            var next = new Revision(nextNumber(state), text(now), node(), file, sessions, 0, blob);
            state = swap(blobs.naming(blob), state, next);
            // It is looked for, since a swap that seems to have failed may be a repeated one.
            for (Revision revision : revisions(state)) {
              if (revision.blob().equals(blob)) {
                return new Publication(revision, true);
              }
            }
            Blobs.requireUploading(blob, state);
          }
        });
  }

  /**
   * Publishes an earlier revision's files again. With no number, those before the newest.
   *
   * @param check gets their archive first, and stops it by throwing
   */
  public Revision rollBack(@Nullable Long number, Consumer<byte[]> check, Instant now) {
    TxnResult state = etcd.txn().read(KEY).run();
    Revision old = earlier(revisions(state), number);
    check.accept(
        fetch(old)
            .orElseThrow(
                () ->
                    new EtcdException(
                        "the files of revision "
                            + old.number()
                            + " are missing or damaged in etcd")));
    var next =
        new Revision(
            nextNumber(state),
            text(now),
            node(),
            old.file(),
            old.sessions(),
            old.number(),
            old.blob());
    if (!revisions(swap(etcd.txn(), state, next)).contains(next)) {
      throw new EtcdException(
          "another policy was published meanwhile, so nothing was rolled back; see weir fleet status");
    }
    return next;
  }

  static List<Revision> revisions(TxnResult state) {
    StoredValue value = state.get(KEY);
    return value == null ? List.of() : value.as(KeptRevisions.class).revisions();
  }

  private static TxnResult swap(EtcdTxn txn, TxnResult before, Revision next) {
    List<Revision> kept =
        Stream.concat(Stream.of(next), revisions(before).stream()).limit(KEPT_REVISIONS).toList();
    try {
      return txn.ifUnchanged(KEY, before.revisionOf(KEY))
          .put(KEY, new KeptRevisions(kept))
          .read(KEY)
          .run();
    } catch (EtcdException e) {
      throw new EtcdException(
          "revision %d was not confirmed, and may yet take effect; see weir fleet status before you try again: %s"
              .formatted(next.number(), e.getMessage()));
    }
  }

  private static Revision earlier(List<Revision> kept, @Nullable Long number) {
    if (kept.size() < 2) {
      throw new BadInputException(
          kept.isEmpty()
              ? "no policy has been published, so there is none to roll back to"
              : "only one policy has been published, so there is none to roll back to");
    }
    List<Revision> earlier = kept.subList(1, kept.size());
    return earlier.stream()
        .filter(revision -> number == null || revision.number() == number)
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    earlier.stream()
                        .map(revision -> Long.toString(revision.number()))
                        .collect(
                            Collectors.joining(
                                ", ", "cannot roll back to " + number + "; etcd keeps ", ""))));
  }

  private static long nextNumber(TxnResult state) {
    return revisions(state).stream().mapToLong(Revision::number).max().orElse(0) + 1;
  }

  private String node() {
    return etcd.settings().node();
  }

  private static String text(Instant time) {
    return time.truncatedTo(ChronoUnit.SECONDS).toString();
  }
}
