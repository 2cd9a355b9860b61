package weir.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.LocalDate;

/** The statements that add usage and delete it, each within its caller's transaction. */
final class UsageWriter {
  static final String FIND_MEMBER = "SELECT id FROM members WHERE name = ? AND host = ?";

  private static final String ADD_BYTES =
      "INSERT INTO %s VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET down = down + ?3, up = up + ?4";

  private UsageWriter() {}

  /** Returns false if an earlier try, which seemed to fail, had added the batch. */
  static boolean add(Connection connection, String writerId, UsageBatch batch) throws SQLException {
    if (lastBatch(connection, writerId) >= batch.number()) {
      return false;
    }
    try (PreparedStatement find = connection.prepareStatement(FIND_MEMBER);
        PreparedStatement addMember =
            connection.prepareStatement(
                "INSERT INTO members (name, host, is_group) VALUES (?, ?, ?) RETURNING id");
        PreparedStatement addDay = connection.prepareStatement(ADD_BYTES.formatted("days"));
        PreparedStatement addMonth = connection.prepareStatement(ADD_BYTES.formatted("months"));
        PreparedStatement addSample =
            connection.prepareStatement(ADD_BYTES.formatted("open_samples"))) {
      for (UsageBatch.Entry entry : batch.entries()) {
        String name = entry.account().name();
        String host = entry.account().host();
        Long id = Rows.number(find, name, host);
        id = id != null ? id : requireNonNull(Rows.number(addMember, name, host, entry.isGroup()));
        long month = entry.day().withDayOfMonth(1).toEpochDay();
        Rows.update(addDay, entry.day().toEpochDay(), id, entry.downBytes(), entry.upBytes());
        Rows.update(addMonth, month, id, entry.downBytes(), entry.upBytes());
        if (entry.slot() != UsageBatch.NOT_SAMPLED) {
          Rows.update(addSample, id, entry.slot(), entry.downBytes(), entry.upBytes());
        }
      }
    }
    closeSamples(connection, batch.slot());
    Rows.update(
        connection, "UPDATE last_batch SET writer = ?, number = ?", writerId, batch.number());
    return true;
  }

  static long lastBatch(Connection connection, String writerId) throws SQLException {
    return requireNonNullElse(
        Rows.number(connection, "SELECT number FROM last_batch WHERE writer = ?", writerId), 0L);
  }

  /**
   * Deletes the oldest day if it is past keeping, or else the months and members that went with it.
   */
  static boolean prune(Connection connection, LocalDate today, int keptMonths) throws SQLException {
    long firstKept = firstKeptDay(connection, today, keptMonths);
    Long oldest = Rows.number(connection, "SELECT min(day) FROM days");
    if (oldest != null && oldest < firstKept) {
      Rows.update(connection, "DELETE FROM days WHERE day = ?", oldest);
      // A local day begins up to a day before the UTC day of its number.
      Rows.update(connection, "DELETE FROM samples WHERE utc_day < ?", oldest);
      return true;
    }
    if (Rows.number(connection, "SELECT 1 FROM months WHERE day < ? LIMIT 1", firstKept) != null) {
      Rows.update(connection, "DELETE FROM months WHERE day < ?", firstKept);
      Rows.update(connection, "DELETE FROM members WHERE id NOT IN (SELECT member FROM months)");
      Rows.update(connection, "DELETE FROM samples WHERE member NOT IN (SELECT id FROM members)");
    }
    return false;
  }

  /**
   * Only months that have usage count, so that a clock that is years ahead cannot delete it all.
   */
  private static long firstKeptDay(Connection connection, LocalDate today, int keptMonths)
      throws SQLException {
    long month = today.withDayOfMonth(1).toEpochDay();
    for (int kept = 0; kept < keptMonths; kept++) {
      Long before = Rows.number(connection, "SELECT max(day) FROM months WHERE day < ?", month);
      if (before == null) {
        return Long.MIN_VALUE;
      }
      month = before;
    }
    return month;
  }

  /** Moves the slots that nothing more will be added to into their days' blobs. */
  private static void closeSamples(Connection connection, long slot) throws SQLException {
    String closed = " FROM open_samples WHERE slot NOT BETWEEN ?1 - 1 AND ?1";
    try (PreparedStatement append =
            connection.prepareStatement(
                "INSERT INTO samples VALUES (?1, ?2, ?3)"
                    + " ON CONFLICT DO UPDATE SET slots = CAST(slots || ?3 AS BLOB)");
        PreparedStatement begin =
            connection.prepareStatement(
                "UPDATE members SET first_slot = ?2 WHERE id = ?1 AND ifnull(first_slot > ?2, 1)")) {
      Rows.each(
          connection,
          "SELECT member, slot, down, up" + closed,
          row -> {
            long member = row.getLong(1);
            long ended = row.getLong(2);
            byte[] sample = Samples.encode(ended, row.getLong(3), row.getLong(4));
            Rows.update(append, ended / Samples.SLOTS_PER_DAY, member, sample);
            Rows.update(begin, member, ended);
          },
          slot);
    }
    Rows.update(connection, "DELETE" + closed, slot);
  }
}
