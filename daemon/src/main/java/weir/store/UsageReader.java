package weir.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.plan.Account;
import weir.plan.Days;
import weir.plan.UsageQuery;
import weir.plan.UsageReport;
import weir.plan.UsageReport.Kind;
import weir.plan.UsageReport.Row;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Wording;

/** Puts one report together. Whole months are read from their own table, and other days singly. */
final class UsageReader {
  /** A report is held in memory beside the running policy, at about 1 kB a row with its JSON. */
  private static final long MOST_ROWS =
      Math.min(2_000_000, Runtime.getRuntime().maxMemory() / 4_000);

  /** Up to this many members are looked up by key, and more by reading their days whole. */
  private static final int MOST_MEMBERS_BY_KEY = 64;

  private static final String EACH_DAY =
      "WITH RECURSIVE d(day) AS (SELECT ?1 UNION ALL SELECT day + 1 FROM d WHERE day + 1 < ?2) ";
  private static final Comparator<Row> ORDER =
      Comparator.<Row, String>comparing(row -> requireNonNullElse(row.session(), row.name()))
          .thenComparing(Row::kind)
          .thenComparing(Row::name)
          .thenComparing(row -> requireNonNullElse(row.period(), ""));

  private final UsageQuery query;
  private final Instant now;
  private final ZoneId zone;
  private final Days days;
  private final List<Days> periods;
  private final Map<Long, Member> members = new HashMap<>();
  private final List<Row> rows = new ArrayList<>();

  private static final class Member {
    final Account account;
    final Kind kind;
    long firstSlot = Long.MAX_VALUE;
    long downBytes;
    long upBytes;

    Member(Account account, boolean isGroup) {
      this.account = account;
      kind = isGroup ? Kind.GROUP : account.isHost() ? Kind.HOST : Kind.SESSION;
    }
  }

  UsageReader(UsageQuery query, Instant now, ZoneId zone) {
    this.query = query;
    this.now = now;
    this.zone = zone;
    days = query.days(LocalDate.ofInstant(now, zone));
    periods = query.periods(days);
  }

  static UsageStore.Stored sum(Connection connection, String writerId, Account account, Days days)
      throws SQLException {
    var member = new Member(account, false);
    Long id = Rows.number(connection, UsageWriter.FIND_MEMBER, account.name(), account.host());
    if (id != null) {
      for (Days part : days.byMonth()) {
        addByKey(connection, id, member, part);
      }
    }
    return new UsageStore.Stored(
        member.downBytes, member.upBytes, UsageWriter.lastBatch(connection, writerId));
  }

  int read(Connection connection) throws SQLException {
    readMembers(connection);
    Set<Long> months = new HashSet<>();
    try (PreparedStatement next =
        connection.prepareStatement("SELECT min(day) FROM months WHERE day > ?")) {
      for (Long day = Rows.number(next, Long.MIN_VALUE);
          day != null;
          day = Rows.number(next, day)) {
        months.add(day);
      }
    }
    for (Days period : periods) {
      List<Days> parts = new ArrayList<>(period.byMonth());
      parts.removeIf(part -> !months.contains(part.first().withDayOfMonth(1).toEpochDay()));
      for (Days part : parts) {
        addBytes(connection, part);
      }
      if (!parts.isEmpty()) {
        addRows(connection, period, parts.get(0).first());
      }
    }
    return rows.size();
  }

  Optional<UsageReport> report(Stream<String> present) {
    Set<String> idle = new HashSet<>();
    present.filter(name -> query.name() == null || name.equals(query.name())).forEach(idle::add);
    if (query.name() != null && idle.isEmpty() && members.isEmpty()) {
      return Optional.empty();
    }
    if (query.by() == null
        && (query.name() != null || days.holds(LocalDate.ofInstant(now, zone)))) {
      rows.stream().filter(row -> row.kind() != Kind.HOST).map(Row::name).forEach(idle::remove);
      requireRoom(idle.size());
      idle.forEach(name -> rows.add(new Row(name, Kind.SESSION, null, null, 0, 0, null, null)));
    }
    rows.sort(ORDER);
    String last = days.end().minusDays(1).toString();
    return Optional.of(
        new UsageReport(days.first().toString(), last, zone.getId(), rows, List.of()));
  }

  private void readMembers(Connection connection) throws SQLException {
    String name = requireNonNullElse(query.name(), "");
    Rows.each(
        connection,
        "SELECT id, name, host, is_group, ifnull(first_slot, ?4) FROM members"
            + " WHERE (?1 = '' OR name = ?1 OR host = ?2) AND (?3 OR host IN ('', ?2))",
        row -> {
          var member =
              new Member(new Account(row.getString(2), row.getString(3)), row.getBoolean(4));
          member.firstSlot = row.getLong(5);
          members.put(row.getLong(1), member);
        },
        name,
        asHost(name),
        query.withHosts(),
        Long.MAX_VALUE);
    Rows.each(
        connection,
        "SELECT member, min(slot) FROM open_samples GROUP BY member",
        row -> {
          Member member = members.get(row.getLong(1));
          if (member != null) {
            member.firstSlot = Math.min(member.firstSlot, row.getLong(2));
          }
        });
  }

  private void addBytes(Connection connection, Days part) throws SQLException {
    if (members.size() <= MOST_MEMBERS_BY_KEY) {
      for (Map.Entry<Long, Member> entry : members.entrySet()) {
        addByKey(connection, entry.getKey(), entry.getValue(), part);
      }
      return;
    }
    Rows.each(
        connection,
        "SELECT member, down, up FROM " + table(part) + " WHERE day >= ? AND day < ?",
        row -> {
          Member member = members.get(row.getLong(1));
          if (member != null) {
            member.downBytes += row.getLong(2);
            member.upBytes += row.getLong(3);
          }
        },
        part.first().toEpochDay(),
        part.end().toEpochDay());
  }

  private static void addByKey(Connection connection, long id, Member member, Days part)
      throws SQLException {
    long first = part.first().toEpochDay();
    Rows.each(
        connection,
        EACH_DAY
            + "SELECT sum(down), sum(up) FROM d CROSS JOIN "
            + table(part)
            + " USING (day) WHERE member = ?3",
        row -> {
          member.downBytes += row.getLong(1);
          member.upBytes += row.getLong(2);
        },
        first,
        part.isWholeMonth() ? first + 1 : part.end().toEpochDay(),
        id);
  }

  /** Slots count from the member's first sample, and not before the oldest month that is kept. */
  private void addRows(Connection connection, Days period, LocalDate firstKept)
      throws SQLException {
    long endSlot = Math.min(slot(period.end()), Samples.slot(now) + 1);
    for (Map.Entry<Long, Member> entry : members.entrySet()) {
      Member member = entry.getValue();
      if (member.downBytes + member.upBytes > 0) {
        long firstSlot = Math.max(member.firstSlot, slot(firstKept));
        rows.add(
            row(
                member,
                period,
                firstSlot < endSlot
                    ? samples(connection, entry.getKey(), firstSlot, endSlot)
                    : null));
        member.downBytes = 0;
        member.upBytes = 0;
      }
    }
    requireRoom(0);
  }

  private void requireRoom(int moreRows) {
    if (rows.size() + moreRows > MOST_ROWS) {
      throw new BadInputException(
          "the report has more than the limit of %s; ask for fewer days or one name, or give Weir more heap"
              .formatted(Wording.count(MOST_ROWS, "row")));
    }
  }

  private Row row(Member member, Days period, @Nullable Samples samples) {
    Account account = member.account;
    return new Row(
        account.isHost() ? account.host() : account.name(),
        member.kind,
        account.isHost() ? account.name() : null,
        query.label(period),
        member.downBytes,
        member.upBytes,
        samples == null ? null : samples.p95DownBps(),
        samples == null ? null : samples.p95UpBps());
  }

  private static Samples samples(Connection connection, long id, long firstSlot, long endSlot)
      throws SQLException {
    var samples = new Samples(firstSlot, endSlot);
    Rows.each(
        connection,
        EACH_DAY + "SELECT day, slots FROM d CROSS JOIN samples ON utc_day = day WHERE member = ?3",
        row -> samples.add(row.getLong(1), requireNonNull(row.getBytes(2))),
        firstSlot / Samples.SLOTS_PER_DAY,
        (endSlot - 1) / Samples.SLOTS_PER_DAY + 1,
        id);
    Rows.each(
        connection,
        "SELECT slot, down, up FROM open_samples WHERE member = ?",
        row -> samples.add(row.getLong(1), row.getLong(2), row.getLong(3)),
        id);
    return samples;
  }

  private long slot(LocalDate day) {
    return Samples.slot(day.atStartOfDay(zone).toInstant());
  }

  private static String table(Days part) {
    return part.isWholeMonth() ? "months" : "days";
  }

  /** An address in the one spelling that hosts are stored in. */
  private static String asHost(String name) {
    try {
      return AddressText.prefix(name).toString();
    } catch (BadInputException noIpAddress) {
      try {
        return AddressText.formatMac(AddressText.mac(name));
      } catch (BadInputException noAddress) {
        return name;
      }
    }
  }
}
