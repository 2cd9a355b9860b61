package weir.control.plan;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Settings;
import weir.plan.Account;
import weir.plan.Days;
import weir.policy.VolumeText;
import weir.store.StateDir;
import weir.store.StoreException;
import weir.store.UsageBatch;
import weir.store.UsagePage;
import weir.store.UsageStore;

/** Saves the ledger to the store. While that fails, usage waits in memory and a warning stands. */
final class UsageKeeper {
  private static final Logger LOG = LoggerFactory.getLogger(UsageKeeper.class);
  private static final Duration IDLE_ACCOUNT_LIFE = Duration.ofMinutes(30);

  private final UsageStore store;
  private final boolean isFolderHeld;
  private final Set<Account> grownOnPeers = ConcurrentHashMap.newKeySet();
  private final Ledger ledger = new Ledger(this::stored);
  private volatile Settings.Usage settings;
  private volatile @Nullable String trouble;

  /** Then the store is not asked again, for each of many members, until it has been written. */
  private volatile boolean hasLookupFailed;

  /** It may have been stored all the same, so totals are read again. */
  private volatile boolean hasMergeFailed;

  private volatile String node = "";
  private volatile int lastBatchEntries;
  private volatile ZoneId zone = ZoneOffset.UTC;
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

  void configure(Settings.Usage newSettings, ZoneId newZone) {
    settings = newSettings;
    zone = newZone;
  }

  /** This daemon's name in its fleet. */
  void setNode(String name) {
    node = name;
  }

  int lastBatchEntries() {
    return lastBatchEntries;
  }

  /** From 1970. */
  long firstKeptDay(Instant now) {
    return store.firstKeptDay(LocalDate.ofInstant(now, zone), settings.keptMonths());
  }

  /** Takes a peer's counts into the store and the ledger. */
  void merge(UsagePage page) {
    try {
      UsageStore.Merged merged = store.merge(page);
      ledger.add(merged);
      merged.gains().forEach(gain -> grownOnPeers.add(gain.account()));
    } catch (StoreException e) {
      hasMergeFailed = true;
      throw e;
    }
  }

  /** Hands over the accounts that merges have added to since the last call. */
  void takeGrownOnPeers(Consumer<Account> taker) {
    for (Iterator<Account> each = grownOnPeers.iterator(); each.hasNext(); ) {
      Account account = each.next();
      each.remove();
      taker.accept(account);
    }
  }

  /** Of the sessions whose usage is stored. If the store cannot say, nobody. */
  List<String> mayHaveUsed(Days days, long bytes) {
    return lookUp(() -> store.mayHaveUsed(days, bytes), List.of());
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
        UsageBatch batch = ledger.nextBatch(now);
        if (batch != null) {
          if (isStored()) {
            store.add(batch, node);
          }
          lastBatchEntries = batch.entries().size();
          ledger.saved();
          setTrouble(null);
        }
      }
      if ((hasLookupFailed || hasMergeFailed) && trouble == null) {
        hasLookupFailed = false;
        hasMergeFailed = false;
        ledger.forgetTotals();
      }
    } catch (StoreException e) {
      setTrouble(e.getMessage());
    }
  }

  /** Lets go of a little of what is old, in the store and in memory. */
  synchronized void tidy(Instant now) {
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
    return lookUp(() -> store.sum(account, days), UsageStore.Stored.NOTHING);
  }

  private <T> T lookUp(Supplier<T> question, T ofNoStore) {
    if (isStored() && !hasLookupFailed) {
      try {
        return question.get();
      } catch (StoreException e) {
        hasLookupFailed = true;
        setTrouble(trouble == null ? e.getMessage() : trouble);
      }
    }
    return ofNoStore;
  }

  boolean isStored() {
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
