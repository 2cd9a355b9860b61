package weir.store;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One connection, opened when first used, whose statements are each prepared once. Its users take
 * turns.
 */
final class Statements implements AutoCloseable {
  private final Database database;
  private final Map<String, PreparedStatement> prepared = new HashMap<>();
  private @Nullable Connection connection;

  interface Work<T> {
    T run(Statements sql) throws SQLException;
  }

  Statements(Database database) {
    this.database = database;
  }

  synchronized <T> T write(Work<T> work) {
    return forgettingOnFailure(() -> database.write(connection(), open -> work.run(this)));
  }

  /** Gives the second if there is no file yet. */
  synchronized <T> T read(Work<T> work, T ofNoFile) {
    return connection == null && !database.exists()
        ? ofNoFile
        : forgettingOnFailure(() -> database.read(connection(), open -> work.run(this)));
  }

  PreparedStatement get(String sql) throws SQLException {
    PreparedStatement statement = prepared.get(sql);
    if (statement == null) {
      statement = connection().prepareStatement(sql);
      prepared.put(sql, statement);
    }
    return statement;
  }

  void update(String sql, @Nullable Object... values) throws SQLException {
    Rows.update(get(sql), values);
  }

  void each(String sql, Rows.Reader reader, Object... values) throws SQLException {
    Rows.each(get(sql), reader, values);
  }

  /** The first value of the first row, or null. */
  @Nullable Long number(String sql, Object... values) throws SQLException {
    return Rows.number(get(sql), values);
  }

  @Override
  public synchronized void close() {
    prepared.clear();
    Database.close(connection);
    connection = null;
  }

  private Connection connection() {
    if (connection == null) {
      connection = database.connect();
    }
    return connection;
  }

  /** The driver closes a statement that fails, and others may hold rows that were never run. */
  private <T> T forgettingOnFailure(Supplier<T> transaction) {
    try {
      return transaction.get();
    } catch (RuntimeException e) {
      for (PreparedStatement statement : prepared.values()) {
        try {
          statement.close();
        } catch (SQLException suppressed) {
          e.addSuppressed(suppressed);
        }
      }
      prepared.clear();
      throw e;
    }
  }
}
