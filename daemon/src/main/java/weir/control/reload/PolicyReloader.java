package weir.control.reload;

import java.nio.file.Path;
import java.time.Instant;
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
import weir.control.override.Edit;
import weir.control.override.Overridden;
import weir.control.override.OverrideStore;
import weir.control.override.OverrideText;
import weir.control.override.ShareOverride;
import weir.observe.Vitals.Reloads;
import weir.policy.Policy;
import weir.policy.Wording;

/**
 * Keeps the policy in force equal to the last good configuration with the overrides laid over it.
 * Changes take turns, and each is whole or nothing. Readers never wait for one.
 */
public final class PolicyReloader {
  private static final Logger LOG = LoggerFactory.getLogger(PolicyReloader.class);

  private final Path file;
  private final Config started;
  private final Shapers shaping;
  private final OverrideStore store;
  private final Systemd systemd;
  private volatile Config config;
  private volatile Overridden inForce;
  private volatile Reloads reloads = new Reloads(0, 0, null);

  public PolicyReloader(
      Path file,
      Config config,
      Overridden inForce,
      Shapers shaping,
      OverrideStore store,
      Systemd systemd) {
    this.file = file;
    this.started = withoutMembers(config);
    this.config = config;
    this.inForce = inForce;
    this.shaping = shaping;
    this.store = store;
    this.systemd = systemd;
  }

  public Path file() {
    return file;
  }

  public Config config() {
    return config;
  }

  public List<ShareOverride> overrides() {
    return inForce.overrides();
  }

  public int overriddenTargets() {
    return inForce.shares().size();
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
      Overridden overridden = Overridden.of(next.policy(), overrides());
      shaping.prepare(overridden.policy()).run();
      config = next;
      inForce = overridden;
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

  public synchronized Edit set(List<ShareOverride> asked) {
    Edit edit = commit(Edit.set(config.policy(), overrides(), asked));
    OverrideText.lines(edit.changed(), Instant.now()).forEach(l -> LOG.info("override set: {}", l));
    return edit;
  }

  public synchronized Edit unset(String target) {
    Edit edit = commit(Edit.unset(config.policy(), overrides(), target));
    OverrideText.endedLines(edit.changed()).forEach(line -> LOG.info("override unset: {}", line));
    return edit;
  }

  /** Unlike other edits it takes effect first, so that a full disk prolongs no override. */
  public synchronized void expire(Instant now) {
    if (overrides().stream().anyMatch(override -> override.hasExpired(now))) {
      Edit edit = Edit.expire(config.policy(), overrides(), now);
      shaping.prepare(edit.result().policy()).run();
      inForce = edit.result();
      OverrideText.endedLines(edit.changed()).forEach(l -> LOG.info("override expired: {}", l));
      store.save(overrides());
    }
  }

  /** Compiles the same policy again, for ports whose longest frame has changed. */
  public synchronized void refit() {
    shaping.prepare(inForce.policy()).run();
    LOG.info("now scheduling frames of up to {} bytes", shaping.plan().frameLengthBytes());
  }

  /** Only its link and settings are compared later, and a large policy should not be kept twice. */
  private static Config withoutMembers(Config config) {
    Policy policy = config.policy();
    var bare =
        new Policy(
            policy.link(), policy.discipline(), List.of(), List.of(), policy.fallback(), List.of());
    return new Config(bare, config.settings(), List.of(), List.of());
  }

  private Edit commit(Edit edit) {
    Runnable swap = shaping.prepare(edit.result().policy());
    store.save(edit.result().overrides());
    swap.run();
    inForce = edit.result();
    return edit;
  }

  /** What the configuration now in force has left behind. */
  private List<String> misfits() {
    List<String> lines = new ArrayList<>();
    if (started.settings().bufferBytes() == 0 && shaping.hasOutgrownPools()) {
      lines.add(
          "link.buffer was sized at the start for a far smaller policy; a restart enlarges it");
    }
    inForce
        .waiting()
        .forEach(
            (target, why) -> lines.add("the override of " + target + " is not in force: " + why));
    return lines;
  }
}
