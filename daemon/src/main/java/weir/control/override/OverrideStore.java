package weir.control.override;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.LongFunction;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.control.IoCause;
import weir.store.ProvisionStore;
import weir.store.StateDir;
import weir.store.StoreException;

/**
 * The state folder as the daemon found it. Shaping goes ahead without one, but then no override is
 * accepted, since it could not be kept.
 *
 * @param found the overrides that had not expired
 * @param trouble what the operator should know
 */
@API(status = INTERNAL)
public record OverrideStore(
    Path folder, @Nullable OverrideFile file, List<ShareOverride> found, @Nullable String trouble) {

  public static OverrideStore open(Path folder, Instant now) {
    try {
      OverrideFile file = OverrideFile.open(folder);
      OverrideFile.Loaded loaded = file.load(now, batch -> isStored(batch, folder));
      List<ShareOverride> live =
          loaded.overrides().stream().filter(override -> !override.hasExpired(now)).toList();
      return new OverrideStore(folder, file, live, loaded.damage());
    } catch (IOException e) {
      return new OverrideStore(
          folder,
          null,
          List.of(),
          "cannot keep overrides in %s (%s), so weir set is off. To have it, set state-dir"
              .formatted(folder, IoCause.of(e)));
    }
  }

  /** Whether this daemon holds the folder, and so may keep other things in it too. */
  public boolean isOpen() {
    return file != null;
  }

  public StateDir stateDir() {
    return new StateDir(folder, isOpen());
  }

  public void save(List<ShareOverride> overrides) {
    if (file == null) {
      throw new UncheckedIOException(trouble, new IOException(trouble));
    }
    try {
      file.save(overrides);
    } catch (IOException e) {
      throw new UncheckedIOException(
          "cannot save the overrides in " + folder + " (" + IoCause.of(e) + ")", e);
    }
  }

  /**
   * Makes one change of what the work saves here and what it writes to the {@link ProvisionStore}
   * under the number that it is given: a crash leaves both or neither.
   */
  public <T> T together(LongFunction<T> work) {
    return file == null ? work.apply(OverrideJournal.NO_BATCH) : file.together(work);
  }

  /** Leaves overrides.json with every change, and the folder to the next daemon. */
  public void close() {
    if (file != null) {
      file.close();
    }
  }

  /** If the store cannot be read, the rest of the batch is not in force either. */
  private static boolean isStored(long batch, Path folder) {
    try (var store = new ProvisionStore(new StateDir(folder, true))) {
      return store.lastBatch() == batch;
    } catch (StoreException reportedByItsReader) {
      return false;
    }
  }
}
