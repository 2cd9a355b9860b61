package weir.store;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import weir.plan.Account;
import weir.plan.Days;

/** The questions that quotas ask, each within its caller's transaction. */
final class UsageLookup {
  static final String FIND_MEMBER = "SELECT id FROM members WHERE name = ? AND host = ?";

  private UsageLookup() {}

  /** Rows of member, down and up for the days from ?1 and before ?2, which lie in one month. */
  static String rowsOf(Days days) {
    return days.isWholeMonth()
        ? "months WHERE day = ?1 AND day < ?2"
        : "parts CROSS JOIN days ON part = id WHERE day >= ?1 AND day < ?2";
  }

  /** Gives the reader one row of the member's bytes down and up for each month of the days. */
  static void sum(Statements sql, long member, Days days, Rows.Reader reader) throws SQLException {
    for (Days inMonth : days.byMonth()) {
      sql.each(
          "SELECT sum(down), sum(up) FROM " + rowsOf(inMonth) + " AND member = ?3",
          reader,
          inMonth.first().toEpochDay(),
          inMonth.end().toEpochDay(),
          member);
    }
  }

  static UsageStore.Stored stored(Statements sql, String run, Account account, Days days)
      throws SQLException {
    long[] bytes = new long[2];
    Long member = sql.number(FIND_MEMBER, account.name(), account.host());
    if (member != null) {
      sum(
          sql,
          member,
          days,
          row -> {
            bytes[0] += row.getLong(1);
            bytes[1] += row.getLong(2);
          });
    }
    List<UsageStore.Stored> found = new ArrayList<>(1);
    sql.each(
        "SELECT iif(writer = ?, number, 0), merges FROM last_batch",
        row -> found.add(new UsageStore.Stored(bytes[0], bytes[1], row.getLong(1), row.getLong(2))),
        run);
    return found.get(0);
  }

  /** More than one day is judged by its whole months, which are quicker to read. */
  static List<String> mayHaveUsed(Statements sql, Days days, long bytes) throws SQLException {
    boolean isOneDay = days.first().plusDays(1).equals(days.end());
    List<String> names = new ArrayList<>();
    sql.each(
        "SELECT name FROM (SELECT member FROM %s GROUP BY member HAVING sum(down + up) >= ?3)"
                .formatted(isOneDay ? rowsOf(days) : "months WHERE day >= ?1 AND day < ?2")
            + " CROSS JOIN members ON id = member WHERE host = ''",
        row -> names.add(row.getString(1)),
        (isOneDay ? days.first() : days.first().withDayOfMonth(1)).toEpochDay(),
        days.end().toEpochDay(),
        bytes);
    return names;
  }
}
