package weir.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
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

  private final UsageQuery query;
  private final Instant now;
  private final ZoneId zone;
  private final Days days;
  private final List<Days> periods;
  private final Map<Long, Member> members = new LinkedHashMap<>();
  private final Samples samples = new Samples();
  private final List<Row> rows = new ArrayList<>();

  private static final class Member {
    final Account account;
    final Kind kind;
    final long firstSlot;
    long downBytes;
    long upBytes;

    Member(Account account, boolean isGroup, long firstSlot) {
      this.account = account;
      this.firstSlot = firstSlot;
      kind = isGroup ? Kind.GROUP : account.isHost() ? Kind.HOST : Kind.SESSION;
    }

    void add(long down, long up) {
      downBytes += down;
      upBytes += up;
    }
  }

  UsageReader(UsageQuery query, Instant now, ZoneId zone) {
    this.query = query;
    this.now = now;
    this.zone = zone;
    days = query.days(LocalDate.ofInstant(now, zone));
    periods = query.periods(days);
  }

  int read(Statements sql) throws SQLException {
    readMembers(sql);
    Set<Long> months = new HashSet<>();
    String next = "SELECT min(day) FROM months WHERE day > ?";
    for (Long day = sql.number(next, Long.MIN_VALUE); day != null; day = sql.number(next, day)) {
      months.add(day);
    }
    for (Days period : periods) {
      List<Days> kept = new ArrayList<>(period.byMonth());
      kept.removeIf(inMonth -> !months.contains(inMonth.first().withDayOfMonth(1).toEpochDay()));
      for (Days inMonth : kept) {
        addBytes(sql, inMonth);
      }
      if (!kept.isEmpty()) {
        addRows(sql, period, kept.get(0).first());
      }
    }
    return rows.size();
  }

  Optional<UsageReport> report(Supplier<Stream<String>> present) {
    String name = query.name();
    if (name != null && members.isEmpty() && present.get().noneMatch(name::equals)) {
      return Optional.empty();
    }
    if (query.by() == null && (name != null || days.holds(LocalDate.ofInstant(now, zone)))) {
      Set<String> listed = new HashSet<>();
      rows.stream().filter(row -> row.kind() != Kind.HOST).map(Row::name).forEach(listed::add);
      present
          .get()
          .filter(each -> (name == null || each.equals(name)) && listed.add(each))
          .forEach(idle -> rows.add(new Row(idle, Kind.SESSION, null, null, 0, 0, null, null)));
      requireRoom();
    }
    rows.sort(UsageReader::compare);
    String last = days.end().minusDays(1).toString();
    return Optional.of(
        new UsageReport(days.first().toString(), last, zone.getId(), rows, List.of()));
  }

  /** In order, which leaves the report little to sort. */
  private void readMembers(Statements sql) throws SQLException {
    String name = requireNonNullElse(query.name(), "");
    sql.each(
        "SELECT id, name, nullif(host, ''), is_group, ifnull(first_slot, ?4) FROM members"
            + " WHERE (?1 = '' OR name = ?1 OR host = ?2) AND (?3 OR host IN ('', ?2)) ORDER BY name, host",
        row -> {
          var account = new Account(row.getString(2), requireNonNullElse(row.getString(3), ""));
          members.put(row.getLong(1), new Member(account, row.getBoolean(4), row.getLong(5)));
        },
        name,
        asHost(name),
        query.withHosts(),
        Long.MAX_VALUE);
  }

  /** Most of a month is read as the month less its other days. */
  private void addBytes(Statements sql, Days inMonth) throws SQLException {
    Days month = Days.of(YearMonth.from(inMonth.first()));
    if (members.size() <= MOST_MEMBERS_BY_KEY) {
      for (Map.Entry<Long, Member> entry : members.entrySet()) {
        UsageLookup.sum(
            sql,
            entry.getKey(),
            inMonth,
            row -> entry.getValue().add(row.getLong(1), row.getLong(2)));
      }
    } else if (2 * countParts(sql, inMonth) > countParts(sql, month)) {
      addAll(sql, month, 1);
      addAll(sql, new Days(month.first(), inMonth.first()), -1);
      addAll(sql, new Days(inMonth.end(), month.end()), -1);
    } else {
      addAll(sql, inMonth, 1);
    }
  }

  private static long countParts(Statements sql, Days of) throws SQLException {
    String count = "SELECT count(*) FROM parts WHERE day >= ? AND day < ?";
    return requireNonNull(sql.number(count, of.first().toEpochDay(), of.end().toEpochDay()));
  }

  private void addAll(Statements sql, Days inMonth, int sign) throws SQLException {
    sql.each(
        "SELECT member, down, up FROM " + UsageLookup.rowsOf(inMonth),
        row -> {
          Member member = members.get(row.getLong(1));
          if (member != null) {
            member.add(sign * row.getLong(2), sign * row.getLong(3));
          }
        },
        inMonth.first().toEpochDay(),
        inMonth.end().toEpochDay());
  }

  /** Slots count from the member's first sample, and not before the oldest month that is kept. */
  private void addRows(Statements sql, Days period, LocalDate firstKept) throws SQLException {
    long endSlot = Math.min(slot(period.end()), Samples.slot(now) + 1);
    for (Map.Entry<Long, Member> entry : members.entrySet()) {
      Member member = entry.getValue();
      if (member.downBytes + member.upBytes > 0) {
        long firstSlot = Math.max(member.firstSlot, slot(firstKept));
        rows.add(
            row(
                member,
                period,
                firstSlot < endSlot ? samples(sql, entry.getKey(), firstSlot, endSlot) : null));
        member.downBytes = 0;
        member.upBytes = 0;
      }
    }
    requireRoom();
  }

  private void requireRoom() {
    if (rows.size() > MOST_ROWS) {
      throw new BadInputException(
          "the report has more than the limit of %s; ask for fewer days or one name, or give Weir more heap"
              .formatted(Wording.count(MOST_ROWS, "row")));
    }
  }

  private Row row(Member member, Days period, @Nullable Samples sampled) {
    Account account = member.account;
    return new Row(
        account.isHost() ? account.host() : account.name(),
        member.kind,
        account.isHost() ? account.name() : null,
        query.label(period),
        member.downBytes,
        member.upBytes,
        sampled == null ? null : sampled.p95DownBps(),
        sampled == null ? null : sampled.p95UpBps());
  }

  /** A part of the day before or after may reach into these slots, by its time zone. */
  private Samples samples(Statements sql, long id, long firstSlot, long endSlot)
      throws SQLException {
    samples.reset(firstSlot, endSlot);
    sql.each(
        """
        SELECT day, slots, slot, down, up FROM parts
          LEFT JOIN samples s ON s.part = id AND s.member = ?3
          LEFT JOIN last_samples l ON l.part = id AND l.member = ?3
        WHERE day BETWEEN ?1 - 1 AND ?2 + 1 AND (slots NOT NULL OR slot NOT NULL)
        """,
        row -> samples.addPart(row.getLong(1), row.getBytes(2), UsageParts.sample(row, 3)),
        firstSlot / Samples.SLOTS_PER_DAY,
        (endSlot - 1) / Samples.SLOTS_PER_DAY,
        id);
    return samples;
  }

  /** A session, then its hosts, and each by period. */
  private static int compare(Row a, Row b) {
    int order =
        requireNonNullElse(a.session(), a.name())
            .compareTo(requireNonNullElse(b.session(), b.name()));
    order = order != 0 ? order : a.kind().compareTo(b.kind());
    order = order != 0 ? order : a.name().compareTo(b.name());
    return order != 0
        ? order
        : requireNonNullElse(a.period(), "").compareTo(requireNonNullElse(b.period(), ""));
  }

  private long slot(LocalDate day) {
    return Samples.slot(day.atStartOfDay(zone).toInstant());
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
