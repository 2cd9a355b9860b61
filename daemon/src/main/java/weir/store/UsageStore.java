package weir.store;

import java.sql.Connection;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.plan.Account;
import weir.plan.Days;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;

/**
 * Usage by day and by month, and five-minute samples. Writing, looking up and reporting each have a
 * connection of their own, so that none waits for another. The file is made by the first write.
 *
 * <p>Days and months lead their tables' keys, so that all that a write touches lies together. Both
 * count days from 1970 in the configured time zone, and a month goes by its first.
 */
public final class UsageStore implements AutoCloseable {
  public static final String FILE_NAME = "usage.db";

  private static final List<String> MIGRATIONS =
      List.of(
          """
          CREATE TABLE members (id INTEGER PRIMARY KEY, name TEXT NOT NULL, host TEXT NOT NULL,
            is_group INTEGER NOT NULL, first_slot INTEGER, UNIQUE (name, host));
          CREATE TABLE days (day INTEGER, member INTEGER, down INTEGER NOT NULL, up INTEGER NOT NULL,
            PRIMARY KEY (day, member)) WITHOUT ROWID;
          CREATE TABLE months (day INTEGER, member INTEGER, down INTEGER NOT NULL, up INTEGER NOT NULL,
            PRIMARY KEY (day, member)) WITHOUT ROWID;
          CREATE TABLE open_samples (member INTEGER, slot INTEGER, down INTEGER NOT NULL,
            up INTEGER NOT NULL, PRIMARY KEY (member, slot)) WITHOUT ROWID;
          CREATE TABLE samples (utc_day INTEGER NOT NULL, member INTEGER NOT NULL, slots BLOB NOT NULL,
            UNIQUE (utc_day, member));
          CREATE TABLE last_batch (writer TEXT NOT NULL, number INTEGER NOT NULL);
          INSERT INTO last_batch VALUES ('', 0);
          """);

  private final Database database;
  private final String writerId = UUID.randomUUID().toString();
  private final Object writing = new Object();
  private final Object lookingUp = new Object();
  private @Nullable Connection writer;
  private @Nullable Connection lookup;

  /** What is stored of one member, and the number of the last batch that this includes. */
  public record Stored(long downBytes, long upBytes, long lastBatch) {
    public static final Stored NOTHING = new Stored(0, 0, 0);
  }

  public UsageStore(StateDir stateDir) {
    database = new Database(stateDir, FILE_NAME, MIGRATIONS);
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

  public void add(UsageBatch batch) {
    var unused = write(connection -> UsageWriter.add(connection, writerId, batch));
  }

  /** Deletes a little of what is past keeping. Returns whether there may be more. */
  public boolean prune(LocalDate today, int keptMonths) {
    return exists() && write(connection -> UsageWriter.prune(connection, today, keptMonths));
  }

  public Stored sum(Account account, Days days) {
    synchronized (lookingUp) {
      if (lookup == null && !exists()) {
        return Stored.NOTHING;
      }
      lookup = lookup == null ? database.connect() : lookup;
      return database.read(lookup, open -> UsageReader.sum(open, writerId, account, days));
    }
  }

  /**
   * Empty if the query names nobody.
   *
   * @param present the sessions that get a row in the present period even if they sent nothing
   */
  public Optional<UsageReport> report(
      UsageQuery query, Instant now, ZoneId zone, Supplier<Stream<String>> present) {
    var reader = new UsageReader(query, now, zone);
    if (exists()) {
      Connection connection = database.connect();
      try {
        var unused = database.read(connection, reader::read);
      } finally {
        Database.close(connection);
      }
    }
    return reader.report(present.get());
  }

  @Override
  public void close() {
    synchronized (lookingUp) {
      Database.close(lookup);
      lookup = null;
    }
    synchronized (writing) {
      Database.close(writer);
      writer = null;
    }
  }

  private <T> T write(Database.Work<T> work) {
    synchronized (writing) {
      writer = writer == null ? database.connect() : writer;
      return database.write(writer, work);
    }
  }
}
