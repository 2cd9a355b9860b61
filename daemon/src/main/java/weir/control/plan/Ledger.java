package weir.control.plan;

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
import weir.store.UsageBatch;
import weir.store.UsageStore.Stored;

/**
 * Usage in memory: what is not stored yet, and the running totals that quotas are judged by.
 *
 * <p>A total is read from the store when it is first asked for, and kept up from then on. Batches
 * are numbered, and the store says which it has, so a total is right even while one is written.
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

    void add(Direction direction, long bytes) {
      downBytes += direction == Direction.DOWN ? bytes : 0;
      upBytes += direction == Direction.UP ? bytes : 0;
    }
  }

  private static final class Tally extends Counts {
    final Days days;

    Tally(Days days) {
      this.days = days;
    }
  }

  private static final class Unsaved extends Counts {
    final Balance balance;
    final boolean isGroup;
    final LocalDate day;
    final long slot;
    final long batchNumber;

    Unsaved(Balance balance, boolean isGroup, LocalDate day, long slot, long batchNumber) {
      this.balance = balance;
      this.isGroup = isGroup;
      this.day = day;
      this.slot = slot;
      this.batchNumber = batchNumber;
    }
  }

  private static final class Balance {
    final Account account;
    final List<Unsaved> unsaved = new ArrayList<>(0);
    final List<Tally> tallies = new ArrayList<>(0);
    boolean isInUse;

    Balance(Account account) {
      this.account = account;
    }
  }

  Ledger(BiFunction<Account, Days, Stored> store) {
    this.store = store;
  }

  synchronized boolean knows(Account account) {
    return balances.containsKey(account);
  }

  /** The slot is {@link UsageBatch#NOT_SAMPLED} unless the member has a percentile. */
  synchronized void add(
      Account account, boolean isGroup, LocalDate day, long slot, Direction direction, long bytes) {
    Balance balance = balance(account);
    balance.tallies.removeIf(tally -> !tally.days.holds(day));
    balance.tallies.forEach(tally -> tally.add(direction, bytes));
    Unsaved last =
        balance.unsaved.isEmpty() ? null : balance.unsaved.get(balance.unsaved.size() - 1);
    if (last == null
        || last.batchNumber != openNumber
        || last.slot != slot
        || !last.day.equals(day)) {
      if (open.size() >= MAX_UNSAVED_ENTRIES) {
        lostBytes = Math.addExact(lostBytes, bytes);
        return;
      }
      last = new Unsaved(balance, isGroup, day, slot, openNumber);
      balance.unsaved.add(last);
      open.add(last);
    }
    last.add(direction, bytes);
  }

  synchronized Total total(Account account, Days days) {
    Balance balance = balance(account);
    for (Tally tally : balance.tallies) {
      if (tally.days.equals(days)) {
        return new Total(tally.downBytes, tally.upBytes);
      }
    }
    Stored stored = store.apply(account, days);
    var tally = new Tally(days);
    tally.downBytes = stored.downBytes();
    tally.upBytes = stored.upBytes();
    for (Unsaved entry : balance.unsaved) {
      if (entry.batchNumber > stored.lastBatch() && days.holds(entry.day)) {
        tally.downBytes += entry.downBytes;
        tally.upBytes += entry.upBytes;
      }
    }
    balance.tallies.removeIf(old -> !old.days.end().isAfter(days.first()));
    balance.tallies.add(tally);
    return new Total(tally.downBytes, tally.upBytes);
  }

  /** The same batch until it is {@link #saved}. Null if all is saved. */
  synchronized @Nullable UsageBatch nextBatch(long slot) {
    if (batch == null && !open.isEmpty()) {
      closed = open;
      open = new ArrayList<>();
      batch = new UsageBatch(openNumber++, slot, closed.stream().map(Ledger::entry).toList());
    }
    return batch;
  }

  synchronized void saved() {
    long number = openNumber - 1;
    closed.forEach(done -> done.balance.unsaved.removeIf(entry -> entry.batchNumber == number));
    closed = List.of();
    batch = null;
  }

  /** The bytes that found no room while the store was failing. */
  long lostBytes() {
    return lostBytes;
  }

  /** They are read from the store again. */
  synchronized void forgetTotals() {
    balances.values().forEach(balance -> balance.tallies.clear());
  }

  /** Forgets the accounts that nothing has touched since the last call. */
  synchronized void forgetIdle(boolean isStored) {
    boolean mayForgetTotals = isStored || balances.size() > MAX_ACCOUNTS;
    balances
        .values()
        .removeIf(
            balance ->
                !balance.isInUse
                    && balance.unsaved.isEmpty()
                    && (mayForgetTotals || balance.tallies.isEmpty()));
    balances.values().forEach(balance -> balance.isInUse = false);
  }

  private Balance balance(Account account) {
    Balance balance = balances.computeIfAbsent(account, Balance::new);
    balance.isInUse = true;
    return balance;
  }

  private static UsageBatch.Entry entry(Unsaved of) {
    return new UsageBatch.Entry(
        of.balance.account, of.isGroup, of.day, of.slot, of.downBytes, of.upBytes);
  }
}
