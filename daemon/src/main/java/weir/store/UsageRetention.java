package weir.store;

import java.sql.SQLException;
import java.time.LocalDate;
import java.util.List;

/** Deletes the usage that is past keeping, a little at a time. */
final class UsageRetention {
  private UsageRetention() {}

  /** Returns whether there may be more. A month leaves the reports whole, before its parts go. */
  static boolean prune(Statements sql, long firstKeptDay) throws SQLException {
    String findOldest = "SELECT id FROM parts WHERE day < ? ORDER BY day LIMIT 1";
    sql.update("DELETE FROM months WHERE day < ?", firstKeptDay);
    Long oldest = sql.number(findOldest, firstKeptDay);
    if (oldest == null) {
      return false;
    }
    for (String table : List.of("days", "samples", "last_samples")) {
      sql.update("DELETE FROM " + table + " WHERE part = ?", oldest);
    }
    sql.update("DELETE FROM parts WHERE id = ?", oldest);
    if (sql.number(findOldest, firstKeptDay) == null) {
      sql.update("DELETE FROM members WHERE id NOT IN (SELECT member FROM months)");
    }
    return true;
  }

  /**
   * Only months that have usage count, so that a clock that is years ahead cannot delete it all.
   */
  static long firstKeptDay(Statements sql, LocalDate today, int keptMonths) throws SQLException {
    long month = today.withDayOfMonth(1).toEpochDay();
    for (int kept = 0; kept < keptMonths; kept++) {
      Long before = sql.number("SELECT max(day) FROM months WHERE day < ?", month);
      if (before == null) {
        return Long.MIN_VALUE;
      }
      month = before;
    }
    return month;
  }
}
