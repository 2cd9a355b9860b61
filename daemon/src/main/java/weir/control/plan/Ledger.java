package weir.control.plan;

import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import weir.plan.Account;
import weir.plan.Days;
import weir.policy.Direction;
import weir.policy.Quota;
import weir.store.UsageBatch;
import weir.store.UsageStore.Merged;
import weir.store.UsageStore.Stored;

/**
 * Usage in memory: what is not stored yet, and the running totals that quotas are judged by.
 *
 * <p>A total is read from the store when it is first asked for, and kept up from then on. Batches
 * and merges are numbered, and the store says which it has, so a total is right even while one is
 * written.
 */
final class Ledger {
  /** What is held while the store fails: about 100 MB. */
  static final int MAX_UNSAVED_ENTRIES = 1_000_000;

  /** If totals cannot be read again, they are kept until there are this many accounts. */
  private static final int MAX_ACCOUNTS = 2_000_000;

  private final BiFunction<Account, Days, Stored> store;
  private final Map<Account, Balance> balances = new HashMap<>();
  private List<Unsaved> open = new ArrayList<>();
  private List<Unsaved> closed = List.of();
  private @Nullable UsageBatch batch;
  private long openNumber = 1;
  private volatile long lostBytes;

  record Total(long downBytes, long upBytes) {}

  private static class Counts {
    long downBytes;
    long upBytes;

    void add(long down, long up) {
      downBytes += down;
      upBytes += up;
    }
  }

  /** A period's total less its balance's counts, so that adding to those adds to all totals. */
  private static final class Tally extends Counts {
    final Days days;
    final long lastMerge;

    Tally(Days days, long lastMerge) {
      this.days = days;
      this.lastMerge = lastMerge;
    }
  }

  private static final class Unsaved extends Counts {
    final Balance balance;
    final boolean isGroup;
    final LocalDate day;
    final long slot;
    final long batchNumber;
    @Nullable Unsaved earlier;

    Unsaved(Balance balance, boolean isGroup, LocalDate day, long slot, long batchNumber) {
      this.balance = balance;
      this.isGroup = isGroup;
      this.day = day;
      this.slot = slot;
      this.batchNumber = batchNumber;
      earlier = balance.unsaved;
    }
  }

  private static final class Balance extends Counts {
    final Account account;
    final List<Tally> tallies = new ArrayList<>(0);
    @Nullable Unsaved unsaved;

    /** A day that every tally holds. */
    LocalDate day = LocalDate.MIN;

    /** None of these quotas can be passed today before so many more bytes. */
    List<Quota> judgedBy = List.of();

    long bytesToNextStep;
    boolean isInUse;
    boolean isForgotten;

    Balance(Account account) {
      this.account = account;
    }

    void moveTo(LocalDate newDay) {
      if (!newDay.equals(day)) {
        tallies.removeIf(tally -> !tally.days.holds(newDay));
        day = newDay;
        bytesToNextStep = 0;
      }
    }
  }

  /** Adds to one account without looking it up, as is done 40,000 times a second. */
  final class Line {
    private final boolean isGroup;
    private final List<Quota> quotas;
    private Balance balance;

    private Line(Balance balance, boolean isGroup, List<Quota> quotas) {
      this.balance = balance;
      this.isGroup = isGroup;
      this.quotas = quotas;
    }

    /**
     * Returns whether its quotas need judging.
     *
     * @param slot {@link UsageBatch#NOT_SAMPLED} unless the member has a percentile
     */
    boolean add(LocalDate day, long slot, Direction direction, long bytes) {
      long down = direction == Direction.DOWN ? bytes : 0;
      synchronized (Ledger.this) {
        balance = balance.isForgotten ? balance(balance.account) : balance;
        balance.isInUse = true;
        balance.moveTo(day);
        balance.add(down, bytes - down);
        balance.bytesToNextStep -= bytes;
        Unsaved entry = openEntry(balance, isGroup, slot);
        if (entry == null) {
          lostBytes = Math.addExact(lostBytes, bytes);
        } else {
          entry.add(down, bytes - down);
        }
        return !quotas.isEmpty()
            && (balance.bytesToNextStep <= 0 || !quotas.equals(balance.judgedBy));
      }
    }
  }

  Ledger(BiFunction<Account, Days, Stored> store) {
    this.store = store;
  }

  synchronized boolean knows(Account account) {
    return balances.containsKey(account);
  }

  /** The sessions that have been active or judged of late, whose totals the store may lack. */
  synchronized List<String> knownNames() {
    return balances.keySet().stream().filter(a -> !a.isHost()).map(Account::name).toList();
  }

  synchronized Line line(Account account, boolean isGroup, List<Quota> quotas) {
    return new Line(balance(account), isGroup, quotas);
  }

  /** Adds what peers have counted to the totals that were read before it was stored. */
  void add(Merged merged) {
    for (UsageBatch.Entry gain : merged.gains()) {
      synchronized (this) {
        Balance balance = balances.get(gain.account());
        for (Tally tally : balance == null ? List.<Tally>of() : balance.tallies) {
          if (tally.lastMerge < merged.number() && tally.days.holds(gain.day())) {
            tally.add(gain.downBytes(), gain.upBytes());
          }
        }
      }
    }
  }

  /** The days must hold today. */
  synchronized Total total(Account account, Days days, LocalDate today) {
    Balance balance = balance(account);
    balance.moveTo(today);
    Tally tally = tally(balance, days);
    return new Total(tally.downBytes + balance.downBytes, tally.upBytes + balance.upBytes);
  }

  /** Notes that these quotas need no judging before the day ends, or so many bytes are added. */
  synchronized void judged(Account account, List<Quota> quotas, long bytesToNextStep) {
    Balance balance = balance(account);
    balance.judgedBy = quotas;
    balance.bytesToNextStep = bytesToNextStep;
  }

  /** The same batch until it is {@link #saved}. Null if all is saved. */
  synchronized @Nullable UsageBatch nextBatch(Instant now) {
    if (batch == null && !open.isEmpty()) {
      closed = open;
      open = new ArrayList<>();
      batch = new UsageBatch(openNumber++, now, closed.stream().map(Ledger::entry).toList());
    }
    return batch;
  }

  synchronized void saved() {
    for (Unsaved done : closed) {
      Unsaved newer = null;
      for (Unsaved e = done.balance.unsaved;
          e != null && e.batchNumber == openNumber;
          e = e.earlier) {
        newer = e;
      }
      if (newer == null) {
        done.balance.unsaved = null;
      } else {
        newer.earlier = null;
      }
    }
    closed = List.of();
    batch = null;
  }

  /** The bytes that found no room while the store was failing. */
  long lostBytes() {
    return lostBytes;
  }

  /** They are read from the store again. */
  synchronized void forgetTotals() {
    for (Balance balance : balances.values()) {
      balance.tallies.clear();
      balance.bytesToNextStep = 0;
    }
  }

  /** Forgets the accounts that nothing has touched since the last call. */
  synchronized void forgetIdle(boolean isStored) {
    boolean mayForgetTotals = isStored || balances.size() > MAX_ACCOUNTS;
    for (Balance balance : balances.values()) {
      balance.isForgotten =
          !balance.isInUse
              && balance.unsaved == null
              && (mayForgetTotals || balance.tallies.isEmpty());
      balance.isInUse = false;
    }
    balances.values().removeIf(balance -> balance.isForgotten);
  }

  private Balance balance(Account account) {
    Balance balance = balances.computeIfAbsent(account, Balance::new);
    balance.isInUse = true;
    return balance;
  }

  /** Null if there is no room for one. */
  private @Nullable Unsaved openEntry(Balance balance, boolean isGroup, long slot) {
    Unsaved last = balance.unsaved;
    if (last != null
        && last.batchNumber == openNumber
        && last.slot == slot
        && last.day.equals(balance.day)) {
      return last;
    }
    if (open.size() >= MAX_UNSAVED_ENTRIES) {
      return null;
    }
    balance.unsaved = new Unsaved(balance, isGroup, balance.day, slot, openNumber);
    open.add(balance.unsaved);
    return balance.unsaved;
  }

  private Tally tally(Balance balance, Days days) {
    for (Tally tally : balance.tallies) {
      if (tally.days.equals(days)) {
        return tally;
      }
    }
    Stored stored = store.apply(balance.account, days);
    var tally = new Tally(days, stored.lastMerge());
    tally.add(stored.downBytes() - balance.downBytes, stored.upBytes() - balance.upBytes);
    for (Unsaved entry = balance.unsaved; entry != null; entry = entry.earlier) {
      if (entry.batchNumber > stored.lastBatch() && days.holds(entry.day)) {
        tally.add(entry.downBytes, entry.upBytes);
      }
    }
    balance.tallies.add(tally);
    return tally;
  }

  private static UsageBatch.Entry entry(Unsaved of) {
    return new UsageBatch.Entry(
        of.balance.account, of.isGroup, of.day, of.slot, of.downBytes, of.upBytes);
  }
}
