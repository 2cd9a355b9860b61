package weir.store;

import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import weir.plan.Account;
import weir.plan.Days;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;

/**
 * Usage by day and by month, and five-minute samples: this daemon's, and copies of its peers'.
 * Writing, looking up, serving peers and reporting each have a connection of their own, so that
 * none waits for another. The file is made by the first write; {@link UsageSchema} describes it.
 */
public final class UsageStore implements AutoCloseable {
  public static final String FILE_NAME = "usage.db";

  private final Database database;
  private final String run = UUID.randomUUID().toString();
  private final Statements writes;
  private final Statements lookups;
  private final Statements parts;
  private final UsageWriter writer;

  /** What is stored of one member, and the numbers of the last batch and merge that are in it. */
  public record Stored(long downBytes, long upBytes, long lastBatch, long lastMerge) {
    public static final Stored NOTHING = new Stored(0, 0, 0, 0);
  }

  /** What a page added. Each merge has a higher number than the last. */
  public record Merged(long number, List<UsageBatch.Entry> gains) {}

  public UsageStore(StateDir stateDir) {
    database = new Database(stateDir, FILE_NAME, UsageSchema.MIGRATIONS);
    writes = new Statements(database);
    lookups = new Statements(database);
    parts = new Statements(database);
    writer = new UsageWriter(writes, run);
  }

  public boolean exists() {
    return database.exists();
  }

  /** Finds out now whether a file that is there is sound. */
  public void check() {
    if (exists()) {
      Database.close(database.connect());
    }
  }

  /** The node is this daemon's name in its fleet, or empty. */
  public void add(UsageBatch batch, String node) {
    var unused = write(sql -> writer.add(batch, node));
  }

  public Merged merge(UsagePage page) {
    return write(sql -> writer.merge(page));
  }

  /** Notes that the node will count no more. */
  public void markLastPart(String node) {
    var unused = exists() && write(sql -> UsageParts.markLast(sql, node));
  }

  /** Deletes a little of what is past keeping. Returns whether there may be more. */
  public boolean prune(LocalDate today, int keptMonths) {
    return exists()
        && write(
            sql -> {
              writer.forgetMembers();
              return UsageRetention.prune(sql, UsageRetention.firstKeptDay(sql, today, keptMonths));
            });
  }

  /** From 1970. */
  public long firstKeptDay(LocalDate today, int keptMonths) {
    return parts.read(sql -> UsageRetention.firstKeptDay(sql, today, keptMonths), Long.MIN_VALUE);
  }

  public Stored sum(Account account, Days days) {
    return lookups.read(sql -> UsageLookup.stored(sql, run, account, days), Stored.NOTHING);
  }

  /** The sessions with at least so many bytes in these days, and perhaps some with fewer. */
  public List<String> mayHaveUsed(Days days, long bytes) {
    return lookups.read(sql -> UsageLookup.mayHaveUsed(sql, days, bytes), List.of());
  }

  /** The parts from a day on, the latest first. */
  public List<UsagePart> parts(long firstDay) {
    return parts.read(sql -> UsageParts.from(sql, firstDay), List.of());
  }

  public List<UsagePart> latestPartOfEachNode() {
    return parts.read(UsageParts::latestOfEachNode, List.of());
  }

  /**
   * The rows that have changed since a version of the part.
   *
   * @param start 0, or the {@code next} of the page before
   */
  public Optional<UsagePage> page(UsagePart.Id part, long afterVersion, long start) {
    return parts.read(sql -> UsageParts.page(sql, part, afterVersion, start), Optional.empty());
  }

  /**
   * Empty if the query names nobody.
   *
   * @param present the sessions that get a row in the present period even if they sent nothing
   */
  public Optional<UsageReport> report(
      UsageQuery query, Instant now, ZoneId zone, Supplier<Stream<String>> present) {
    var reader = new UsageReader(query, now, zone);
    try (var reads = new Statements(database)) {
      var unused = reads.read(reader::read, 0);
    }
    return reader.report(present);
  }

  @Override
  public void close() {
    lookups.close();
    parts.close();
    writes.close();
  }

  private <T> T write(Statements.Work<T> work) {
    synchronized (writer) {
      try {
        return writes.write(work);
      } catch (RuntimeException e) {
        writer.forgetMembers();
        throw e;
      }
    }
  }
}
