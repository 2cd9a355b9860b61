package weir.control.reload;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.control.Changes;
import weir.control.Systemd;
import weir.control.change.LivePolicy;
import weir.control.override.OverrideStore;
import weir.control.override.ShareOverride;
import weir.observe.Vitals.Reloads;
import weir.policy.Policy;
import weir.policy.Wording;

/** Reads the configuration again on request, and says how that went. Readers never wait for it. */
public final class PolicyReloader {
  private static final Logger LOG = LoggerFactory.getLogger(PolicyReloader.class);

  private final Path file;
  private final Config started;
  private final Shapers shaping;
  private final OverrideStore store;
  private final Systemd systemd;
  private volatile Config config;
  private final LivePolicy live;
  private volatile Reloads reloads = new Reloads(0, 0, null);

  public PolicyReloader(
      Path file,
      Config config,
      LivePolicy live,
      Shapers shaping,
      OverrideStore store,
      Systemd systemd) {
    this.file = file;
    this.started = withoutMembers(config);
    this.config = config;
    this.live = live;
    this.shaping = shaping;
    this.store = store;
    this.systemd = systemd;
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
  public List<String> warnings() {
    return Stream.of(
            Stream.ofNullable(store.trouble()),
            Changes.needsRestart(started, config).stream().map(Changes::restartWarning),
            misfits().stream())
        .flatMap(lines -> lines)
        .toList();
  }

  /** Such as "wf2q-m, 12 sessions". */
  public String summary() {
    int sessions = config.policy().sessions().size();
    return config.policy().discipline().key() + ", " + Wording.count(sessions, "session");
  }

  public synchronized Changes reload() {
    systemd.reloading();
    try {
      Config next = ConfigReader.read(file);
      Changes changes = Changes.between(started, config, next);
      live.reload(next, changes.sessions().removed());
      config = next;
      reloads = new Reloads(reloads.applied() + 1, reloads.refused(), null);
      changes = changes.withWarnings(misfits());
      LOG.info("reloaded {}: {}", file, String.join("; ", changes.lines()));
      changes.warnings().forEach(warning -> LOG.warn("{}", warning));
      return changes;
    } catch (RuntimeException | OutOfMemoryError e) {
      String cause = Objects.requireNonNullElse(e.getMessage(), e.toString());
      reloads = new Reloads(reloads.applied(), reloads.refused() + 1, cause);
      LOG.error("reload refused, nothing changed: {}", String.join("; ", cause.lines().toList()));
      throw e;
    } finally {
      systemd.ready(
          summary() + (reloads.lastError() == null ? "" : "; the last reload was refused"));
    }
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
  private List<String> misfits() {
    List<String> lines = new ArrayList<>();
    if (started.settings().bufferBytes() == 0 && shaping.hasOutgrownPools()) {
      lines.add(
          "link.buffer was sized at the start for a far smaller policy; a restart enlarges it");
    }
    lines.addAll(live.misfits());
    return lines;
  }
}
