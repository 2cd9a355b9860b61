package weir.store;

import static java.util.Objects.requireNonNull;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the API made, as a list of entries that is read whole at the start and then only changed.
 * Sessions are kept as they were sent, so that each reload reads them against its own plans.
 */
public final class ProvisionStore implements AutoCloseable {
  public static final String FILE_NAME = "provisioned.db";

  private static final List<String> MIGRATIONS =
      List.of(
          """
          CREATE TABLE sessions (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, json TEXT NOT NULL);
          CREATE TABLE addresses (address TEXT PRIMARY KEY, session TEXT NOT NULL, until_millis INTEGER)
            WITHOUT ROWID;
          """,
          "CREATE TABLE last_batch (number INTEGER NOT NULL); INSERT INTO last_batch VALUES (0);");

  private final Database database;
  private @Nullable Connection connection;

  /** One entry, made or removed. */
  public sealed interface Entry {}

  public record StoredSession(String name, String json) implements Entry {}

  /** With no {@code until}, the address is lent until it is taken back. */
  public record LentAddress(String address, String session, @Nullable Instant until)
      implements Entry {}

  public record RemovedSession(String name) implements Entry {}

  public record RemovedAddress(String address) implements Entry {}

  /** Marks the entries beside it as those of a batch that also changes overrides. */
  public record BatchNumber(long number) implements Entry {}

  public ProvisionStore(StateDir stateDir) {
    database = new Database(stateDir, FILE_NAME, MIGRATIONS);
  }

  /** The sessions, oldest first, and then the leases. With no file, SQLite is not even loaded. */
  public synchronized List<Entry> read() {
    return database.exists() ? database.read(connection(), ProvisionStore::entries) : List.of();
  }

  /** The last {@link BatchNumber} that was written, or 0. */
  public synchronized long lastBatch() {
    String query = "SELECT number FROM last_batch";
    return database.exists()
        ? database.read(connection(), open -> requireNonNull(Rows.number(open, query)))
        : 0;
  }

  /** Makes the file now, if there is none. */
  public synchronized void open() {
    var unused = connection();
  }

  /** All or none, and on disk when it returns. */
  public synchronized void write(List<? extends Entry> entries) {
    if (!entries.isEmpty()) {
      var unused = database.write(connection(), open -> write(open, entries));
    }
  }

  @Override
  public synchronized void close() {
    Database.close(connection);
    connection = null;
  }

  private Connection connection() {
    if (connection == null) {
      connection = database.connect();
    }
    return connection;
  }

  private static List<Entry> entries(Connection connection) throws SQLException {
    List<Entry> entries = new ArrayList<>();
    try (Statement query = connection.createStatement()) {
      try (ResultSet row = query.executeQuery("SELECT name, json FROM sessions ORDER BY id")) {
        while (row.next()) {
          entries.add(new StoredSession(row.getString(1), row.getString(2)));
        }
      }
      try (ResultSet row =
          query.executeQuery("SELECT address, session, until_millis FROM addresses")) {
        while (row.next()) {
          Instant until = row.getObject(3) == null ? null : Instant.ofEpochMilli(row.getLong(3));
          entries.add(new LentAddress(row.getString(1), row.getString(2), until));
        }
      }
    }
    return entries;
  }

  private static int write(Connection connection, List<? extends Entry> entries)
      throws SQLException {
    try (PreparedStatement putSession =
            connection.prepareStatement(
                "INSERT INTO sessions (name, json) VALUES (?1, ?2)"
                    + " ON CONFLICT (name) DO UPDATE SET json = ?2");
        PreparedStatement putLease =
            connection.prepareStatement("REPLACE INTO addresses VALUES (?, ?, ?)");
        PreparedStatement removeSession =
            connection.prepareStatement("DELETE FROM sessions WHERE name = ?");
        PreparedStatement removeLease =
            connection.prepareStatement("DELETE FROM addresses WHERE address = ?")) {
      for (Entry entry : entries) {
        if (entry instanceof StoredSession session) {
          Rows.update(putSession, session.name(), session.json());
        } else if (entry instanceof LentAddress lease) {
          Long untilMillis = lease.until() == null ? null : lease.until().toEpochMilli();
          Rows.update(putLease, lease.address(), lease.session(), untilMillis);
        } else if (entry instanceof RemovedSession removed) {
          Rows.update(removeSession, removed.name());
        } else if (entry instanceof RemovedAddress removed) {
          Rows.update(removeLease, removed.address());
        } else if (entry instanceof BatchNumber batch) {
          Rows.update(connection, "UPDATE last_batch SET number = ?", batch.number());
        }
      }
    }
    return entries.size();
  }
}
