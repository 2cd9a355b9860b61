package weir.control.reload;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Config;
import weir.config.ConfigFiles;
import weir.config.ReloadPacing;
import weir.control.Changes;
import weir.control.IoCause;
import weir.control.ServiceFolders;
import weir.control.Systemd;
import weir.control.change.LivePolicy;
import weir.control.lastgood.LastGoodFile;
import weir.control.lastgood.StartingConfig;
import weir.control.lastgood.StateDirs;
import weir.control.override.OverrideStore;
import weir.control.override.ShareOverride;
import weir.observe.StandingWarning;
import weir.observe.Vitals.Reloads;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Problem;
import weir.policy.Wording;
import weir.shape.Plan;

/** Reads the configuration again on request, and says how that went. Readers never wait for it. */
public final class PolicyReloader {
  private static final Logger LOG = LoggerFactory.getLogger(PolicyReloader.class);

  private final Path file;
  private final Config started;
  private final Shapers shapers;
  private final OverrideStore store;
  private final Systemd systemd;
  private final Runnable afterReload;
  private final LivePolicy live;

  /** A fleet's node reads its own files as they were last loaded, with each published policy. */
  private Map<Path, byte[]> ownFiles;

  private @Nullable Supplier<ConfigFiles.Published> published;
  private volatile Supplier<List<StandingWarning>> fleetWarnings = List::of;
  private volatile Config config;
  private volatile StartingConfig.@Nullable Fallback fallback;
  private volatile @Nullable String lastGoodTrouble;
  private volatile Reloads reloads = new Reloads(0, 0, null);

  public PolicyReloader(
      Path file,
      StartingConfig starting,
      LivePolicy live,
      Shapers shapers,
      OverrideStore store,
      Systemd systemd,
      Runnable afterReload) {
    this.file = file;
    this.started = withoutMembers(starting.config());
    this.config = starting.config();
    this.fallback = starting.fallback();
    this.ownFiles = ownFiles(starting.checked());
    this.live = live;
    this.shapers = shapers;
    this.store = store;
    this.systemd = systemd;
    this.afterReload = afterReload;
  }

  public Path file() {
    return file;
  }

  public LivePolicy live() {
    return live;
  }

  public Config config() {
    return config;
  }

  public List<ShareOverride> overrides() {
    return live.overrides();
  }

  public int overriddenTargets() {
    return live.overriddenTargets();
  }

  public Reloads reloads() {
    return reloads;
  }

  /** What stays wrong until the operator acts. */
  public List<StandingWarning> standingWarnings() {
    return Stream.of(
            of(
                "last_good_policy",
                Stream.ofNullable(fallback).map(StartingConfig.Fallback::warning)),
            fleetWarnings.get().stream(),
            of("state", Stream.ofNullable(store.trouble())),
            of(
                "restart",
                Changes.needsRestart(started, config).stream().map(Changes::restartWarning)),
            of("policy", config.warnings().stream().map(Problem::toString)),
            misfits())
        .flatMap(warnings -> warnings)
        .toList();
  }

  public List<String> warnings() {
    return standingWarnings().stream().map(StandingWarning::text).toList();
  }

  /** Such as "wf2q-m, 12 sessions". */
  public String summary() {
    int sessions = live.plan().outline().sessionCount() - 1; // Without default.
    return config.policy().discipline().key()
        + ", "
        + Wording.count(sessions, "session")
        + (fallback == null ? "" : ", from the last good policy");
  }

  /** Makes this a fleet's node, which runs this policy so far. */
  public synchronized void joinFleet(
      @Nullable Supplier<ConfigFiles.Published> policy, Supplier<List<StandingWarning>> warnings) {
    published = policy;
    fleetWarnings = warnings;
  }

  /** Puts a revision of the fleet's policy in force, or throws and leaves all as it was. */
  public synchronized void adopt(Supplier<ConfigFiles.Published> policy, long revision) {
    try {
      Changes changes = load(ConfigFiles.ofCopies(ownFiles).with(policy.get()));
      published = policy;
      log("running revision " + revision + " of the fleet's policy", changes);
      systemd.ready(summary());
    } finally {
      afterReload.run();
    }
  }

  public synchronized Changes reload() {
    systemd.reloading();
    try {
      ConfigFiles files = ConfigFiles.onDisk().with(published == null ? null : published.get());
      Changes changes = load(files);
      fallback = null;
      keepAsLastGood(files);
      reloads = new Reloads(reloads.applied() + 1, reloads.refused(), null);
      return log("reloaded " + file, changes);
    } catch (RuntimeException e) {
      String cause = Objects.requireNonNullElse(e.getMessage(), e.toString());
      reloads = new Reloads(reloads.applied(), reloads.refused() + 1, cause);
      if (fallback != null) {
        fallback = new StartingConfig.Fallback(fallback.savedAt(), cause);
      }
      LOG.error("reload refused, nothing changed: {}", String.join("; ", cause.lines().toList()));
      throw e;
    } finally {
      afterReload.run();
      systemd.ready(
          summary() + (reloads.lastError() == null ? "" : "; the last reload was refused"));
    }
  }

  /** Keeps the files of the configuration in force, for a start at which they are broken. */
  public void keepAsLastGood(ConfigFiles files) {
    if (!store.isOpen()) {
      return;
    }
    var lastGood = new LastGoodFile(store.folder());
    try {
      lastGood.save(files, ServiceFolders.socket(config.settings()), Instant.now());
      StateDirs.ofProcess().remember(file, store.folder());
      lastGoodTrouble = null;
    } catch (IOException e) {
      lastGoodTrouble =
          "cannot keep this policy in %s (%s), so a start with broken files would not run it"
              .formatted(lastGood.path(), IoCause.of(e));
    }
  }

  @SuppressWarnings("try") // Pacing lasts for as long as it is open.
  private Changes load(ConfigFiles files) {
    try (ReloadPacing pacing = ReloadPacing.begin()) {
      live.reserveHeap();
      Plan base = live.plan();
      CheckedConfig checked =
          CheckedConfig.read(
              file,
              files.after(config.policy().sessions()),
              policy -> base.reload(policy, base.frameLengthBytes()));
      Config next = checked.config();
      if ((next.settings().fleet() == null) != (started.settings().fleet() == null)) {
        throw new BadInputException(
            new Origin(file.toString(), 0), "to join or leave a fleet takes a restart");
      }
      Changes changes = Changes.between(started, config, next);
      List<String> hidden = live.reload(next, new LivePolicy.Draft(base, checked.plan()));
      config = next;
      ownFiles = ownFiles(checked);
      return changes.withWarnings(hidden);
    }
  }

  /** Returns the changes with all of their warnings. */
  private Changes log(String what, Changes loaded) {
    Changes changes = loaded.withWarnings(misfits().map(StandingWarning::text).toList());
    LOG.info("{}: {}", what, String.join("; ", changes.lines()));
    changes.warnings().forEach(warning -> LOG.warn("{}", warning));
    return changes;
  }

  /** A daemon on its own has no use for them, and its tables are large. */
  private static Map<Path, byte[]> ownFiles(CheckedConfig checked) {
    return checked.config().settings().fleet() == null ? Map.of() : checked.files().contents();
  }

  /** Only its link and settings are compared later, and a large policy should not be kept twice. */
  private static Config withoutMembers(Config config) {
    Policy policy = config.policy();
    var bare =
        new Policy(
            policy.link(), policy.discipline(), List.of(), List.of(), policy.fallback(), List.of());
    return new Config(bare, config.settings(), List.of(), List.of());
  }

  /** What the configuration now in force has left behind. */
  private Stream<StandingWarning> misfits() {
    String outgrown =
        started.settings().bufferBytes() == 0 && shapers.hasOutgrownPools()
            ? "link.buffer was sized at the start for a far smaller policy; a restart enlarges it"
            : null;
    return Stream.of(
            of("restart", Stream.ofNullable(outgrown)),
            of("state", Stream.ofNullable(lastGoodTrouble)),
            live.misfits().stream())
        .flatMap(warnings -> warnings);
  }

  private static Stream<StandingWarning> of(String kind, Stream<String> texts) {
    return texts.map(text -> new StandingWarning(kind, text));
  }
}
