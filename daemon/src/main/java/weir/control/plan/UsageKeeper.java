package weir.control.plan;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Settings;
import weir.plan.Account;
import weir.plan.Days;
import weir.policy.VolumeText;
import weir.store.Samples;
import weir.store.StateDir;
import weir.store.StoreException;
import weir.store.UsageBatch;
import weir.store.UsageStore;

/** Saves the ledger to the store. While that fails, usage waits in memory and a warning stands. */
final class UsageKeeper {
  private static final Logger LOG = LoggerFactory.getLogger(UsageKeeper.class);
  private static final Duration IDLE_ACCOUNT_LIFE = Duration.ofMinutes(30);

  private final UsageStore store;
  private final boolean isFolderHeld;
  private final Ledger ledger = new Ledger(this::stored);
  private volatile Settings.Usage settings;
  private volatile @Nullable String trouble;

  /** Then the store is not asked again, for each of many members, until it has been written. */
  private volatile boolean hasLookupFailed;

  private @Nullable LocalDate prunedOn;
  private Instant forgotAt = Instant.EPOCH;
  private boolean isChecked;

  UsageKeeper(StateDir stateDir, Settings.Usage settings) {
    store = new UsageStore(stateDir);
    isFolderHeld = stateDir.isHeld();
    this.settings = settings;
  }

  Ledger ledger() {
    return ledger;
  }

  UsageStore store() {
    return store;
  }

  void configure(Settings.Usage newSettings) {
    settings = newSettings;
  }

  /** Writes all that the ledger holds. */
  synchronized void save(Instant now) {
    try {
      if (!isChecked && isStored()) {
        store.check();
        isChecked = true;
        setTrouble(null);
      }
      // The first may be an older batch that failed. What has come since is the second.
      for (int batches = trouble == null ? 1 : 2; batches > 0; batches--) {
        UsageBatch batch = ledger.nextBatch(Samples.slot(now));
        if (batch != null) {
          if (isStored()) {
            store.add(batch);
          }
          ledger.saved();
          setTrouble(null);
        }
      }
      if (hasLookupFailed && trouble == null) {
        hasLookupFailed = false;
        ledger.forgetTotals();
      }
    } catch (StoreException e) {
      setTrouble(e.getMessage());
    }
  }

  /** Lets go of a little of what is old, in the store and in memory. */
  synchronized void tidy(Instant now, ZoneId zone) {
    LocalDate today = LocalDate.ofInstant(now, zone);
    try {
      if (isStored() && !today.equals(prunedOn) && !store.prune(today, settings.keptMonths())) {
        prunedOn = today;
      }
    } catch (StoreException e) {
      setTrouble(trouble == null ? e.getMessage() : trouble);
    }
    if (Duration.between(forgotAt, now).abs().compareTo(IDLE_ACCOUNT_LIFE) > 0) {
      forgotAt = now;
      ledger.forgetIdle(isStored() && trouble == null);
    }
  }

  List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    String cause = trouble;
    if (cause != null) {
      warnings.add(unsaved(cause));
    }
    if (ledger.lostBytes() > 0) {
      warnings.add(
          VolumeText.format(ledger.lostBytes())
              + " of usage was lost, as more was waiting to be saved than memory may hold");
    }
    return warnings;
  }

  /** Why a report may lack some of what was sent. */
  List<String> reportWarnings() {
    String why = isFolderHeld ? "usage.store is off" : "state-dir is not this daemon's to write";
    return isStored() ? warnings() : List.of("no usage is recorded, since " + why);
  }

  /** With no store to ask, a quota counts from the daemon's start. */
  private UsageStore.Stored stored(Account account, Days days) {
    if (isStored() && !hasLookupFailed) {
      try {
        return store.sum(account, days);
      } catch (StoreException e) {
        hasLookupFailed = true;
        setTrouble(trouble == null ? e.getMessage() : trouble);
      }
    }
    return UsageStore.Stored.NOTHING;
  }

  private boolean isStored() {
    return isFolderHeld && settings.isStored();
  }

  private void setTrouble(@Nullable String cause) {
    if (!Objects.equals(cause, trouble)) {
      trouble = cause;
      if (cause == null) {
        LOG.info("usage is being saved again");
      } else {
        LOG.error("{}", unsaved(cause));
      }
    }
  }

  private static String unsaved(String cause) {
    return "usage is not being saved, and waits in memory: " + cause;
  }
}
