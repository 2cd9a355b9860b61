package weir.store;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.store.UsagePage.Counts;
import weir.store.UsagePage.Sample;

/** Reads the parts out for other nodes, each call within its caller's transaction. */
final class UsageParts {
  /** Of names and samples, and a little for each row's numbers. JSON may take six times this. */
  private static final int PAGE_BYTES = 1 << 20;

  private static final int NUMBERS_BYTES = 32;
  private static final String SELECT_PARTS =
      "SELECT day, run, node, version, saved_millis, is_last FROM parts WHERE version > 0 AND ";

  private UsageParts() {}

  /** The latest first. */
  static List<UsagePart> from(Statements sql, long firstDay) throws SQLException {
    return parts(sql, "day >= ? ORDER BY day DESC", firstDay);
  }

  /** The part that each node of a fleet added to last. */
  static List<UsagePart> latestOfEachNode(Statements sql) throws SQLException {
    return parts(sql, "node != '' GROUP BY node HAVING max(saved_millis) >= 0");
  }

  static boolean markLast(Statements sql, String node) throws SQLException {
    sql.update(
        "UPDATE parts SET is_last = 1, version = version + 1 WHERE NOT is_last AND node = ?1"
            + " AND saved_millis = (SELECT max(saved_millis) FROM parts WHERE node = ?1)",
        node);
    return true;
  }

  static Optional<UsagePage> page(Statements sql, UsagePart.Id id, long afterVersion, long start)
      throws SQLException {
    List<UsagePart> found = parts(sql, "day = ? AND run = ?", id.day(), id.run());
    if (found.isEmpty()) {
      return Optional.empty();
    }
    var query =
        sql.get(
            """
            SELECT d.member, name, host, is_group, d.version, d.down, d.up, slot, l.down, l.up,
              (SELECT slots FROM samples WHERE part = d.part AND member = d.member AND version > ?3)
            FROM days d CROSS JOIN members ON id = d.member LEFT JOIN last_samples l USING (part, member)
            WHERE d.part = (SELECT id FROM parts WHERE day = ?1 AND run = ?2)
              AND d.version > ?3 AND d.member >= ?4 ORDER BY d.member
            """);
    List<Counts> rows = new ArrayList<>();
    try (ResultSet row = Rows.query(query, id.day(), id.run(), afterVersion, start)) {
      for (int bytes = 0; row.next(); bytes += size(rows.get(rows.size() - 1))) {
        if (bytes > PAGE_BYTES) {
          return Optional.of(new UsagePage(found.get(0), rows, row.getLong(1)));
        }
        rows.add(
            new Counts(
                row.getString(2),
                row.getString(3),
                row.getBoolean(4),
                row.getLong(5),
                row.getLong(6),
                row.getLong(7),
                sample(row, 8),
                row.getBytes(11)));
      }
    }
    return Optional.of(new UsagePage(found.get(0), rows, 0));
  }

  /** From three columns of slot, down and up, which may be null. */
  static @Nullable Sample sample(ResultSet row, int column) throws SQLException {
    long slot = row.getLong(column);
    return row.wasNull()
        ? null
        : new Sample(slot, row.getLong(column + 1), row.getLong(column + 2));
  }

  private static int size(Counts row) {
    byte[] samples = row.earlierSamples();
    return NUMBERS_BYTES
        + row.name().length()
        + row.host().length()
        + (samples == null ? 0 : samples.length);
  }

  private static List<UsagePart> parts(Statements sql, String condition, Object... values)
      throws SQLException {
    List<UsagePart> parts = new ArrayList<>();
    sql.each(
        SELECT_PARTS + condition,
        row ->
            parts.add(
                new UsagePart(
                    row.getLong(1),
                    row.getString(2),
                    row.getString(3),
                    row.getLong(4),
                    row.getLong(5),
                    row.getBoolean(6))),
        values);
    return parts;
  }
}
