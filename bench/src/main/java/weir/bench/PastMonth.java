package weir.bench;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import weir.plan.Account;
import weir.store.Samples;
import weir.store.StateDir;
import weir.store.UsageBatch;
import weir.store.UsageStore;

/** Fills a store with a month in which every customer was active on every day. */
final class PastMonth {
  private static final int SAMPLED_ONE_IN = 100;
  private static final int SLOTS_PER_DAY = 288;
  private static final long MOST_DAILY_BYTES = 30_000_000_000L;

  /** Five minutes at 1 Gbit/s. */
  private static final long MOST_SLOT_BYTES = 37_500_000_000L;

  private PastMonth() {}

  record Sizes(double bytesPerCustomerDay, double bytesPerSampledDay) {}

  static String name(int customer) {
    return "customer-" + customer;
  }

  static boolean isSampled(int customer) {
    return customer % SAMPLED_ONE_IN == 0;
  }

  static Sizes write(Path folder, YearMonth month, int customers) {
    var random = new Random(1);
    List<Account> accounts =
        new ArrayList<>(
            IntStream.rangeClosed(1, customers).mapToObj(n -> Account.of(name(n))).toList());
    Account sampled = accounts.get(SAMPLED_ONE_IN - 1);
    try (var store = new UsageStore(new StateDir(folder, true))) {
      for (int number = 1; number <= month.lengthOfMonth(); number++) {
        LocalDate day = month.atDay(number);
        long firstSlot = Samples.slot(day.atStartOfDay().toInstant(ZoneOffset.UTC));
        List<UsageBatch.Entry> entries = new ArrayList<>();
        // Customers wake in any order, which leaves pages as partly filled as they will be in use.
        Collections.shuffle(accounts, random);
        for (Account account : accounts) {
          long down = random.nextLong(MOST_DAILY_BYTES);
          entries.add(
              new UsageBatch.Entry(account, false, day, UsageBatch.NOT_SAMPLED, down, down / 10));
        }
        for (long slot = firstSlot; slot < firstSlot + SLOTS_PER_DAY; slot++) {
          long down = random.nextLong(MOST_SLOT_BYTES);
          entries.add(new UsageBatch.Entry(sampled, false, day, slot, down, down / 10));
        }
        store.add(
            new UsageBatch(number, day.atStartOfDay().toInstant(ZoneOffset.UTC), entries), "");
      }
    }
    Path file = folder.resolve(UsageStore.FILE_NAME);
    long unsampledBytes = file.toFile().length();
    copySamples(file, sampled);
    double customerDays = (double) customers * month.lengthOfMonth();
    return new Sizes(
        unsampledBytes / customerDays,
        (file.toFile().length() - unsampledBytes) * SAMPLED_ONE_IN / customerDays);
  }

  /** To add millions of samples one by one would take minutes. */
  private static void copySamples(Path file, Account from) {
    try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + file);
        Statement sql = connection.createStatement()) {
      sql.executeUpdate(
          """
          CREATE TEMP TABLE model AS SELECT * FROM samples;
          UPDATE members SET first_slot = (SELECT first_slot FROM members WHERE name = '%s')
            WHERE name LIKE '%%00';
          INSERT OR IGNORE INTO samples
            SELECT part, id, slots, version FROM model, members WHERE first_slot IS NOT NULL;
          INSERT OR IGNORE INTO last_samples SELECT part, id, slot, down, up
            FROM last_samples, members WHERE first_slot IS NOT NULL;
          """
              .formatted(from.name()));
    } catch (SQLException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }
}
