package weir.store;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** JDBC without its ceremony. */
final class Rows {
  private Rows() {}

  interface Reader {
    void read(ResultSet row) throws SQLException;
  }

  static void update(PreparedStatement statement, @Nullable Object... values) throws SQLException {
    var unused = count(statement, values);
  }

  /** Runs an update, and returns how many rows it changed. */
  static int count(PreparedStatement statement, @Nullable Object... values) throws SQLException {
    bind(statement, values);
    return statement.executeUpdate();
  }

  /** For the statement's next {@code executeBatch}. */
  static void queue(PreparedStatement statement, Object... values) throws SQLException {
    bind(statement, values);
    statement.addBatch();
  }

  static ResultSet query(PreparedStatement query, Object... values) throws SQLException {
    bind(query, values);
    return query.executeQuery();
  }

  static void update(Connection connection, String sql, Object... values) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      update(statement, values);
    }
  }

  static void each(PreparedStatement query, Reader reader, Object... values) throws SQLException {
    try (ResultSet row = query(query, values)) {
      while (row.next()) {
        reader.read(row);
      }
    }
  }

  /** The first value of the first row, or null. */
  static @Nullable Long number(PreparedStatement query, Object... values) throws SQLException {
    try (ResultSet row = query(query, values)) {
      if (!row.next()) {
        return null;
      }
      long number = row.getLong(1);
      return row.wasNull() ? null : number;
    }
  }

  static @Nullable Long number(Connection connection, String sql, Object... values)
      throws SQLException {
    try (PreparedStatement query = connection.prepareStatement(sql)) {
      return number(query, values);
    }
  }

  private static void bind(PreparedStatement statement, @Nullable Object[] values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
  }
}
