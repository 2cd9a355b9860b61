package weir.store;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import weir.plan.Account;
import weir.policy.BadInputException;
import weir.store.UsagePage.Counts;
import weir.store.UsagePage.Sample;

/** Adds this run's usage, and merges other runs'. Each call is within its caller's transaction. */
final class UsageWriter {
  private static final String ADD_TO_DAY =
      "INSERT INTO days VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE"
          + " SET down = down + ?3, up = up + ?4, version = max(version, ?5)";
  private static final String ADD_TO_MONTH =
      "INSERT INTO months VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE"
          + " SET down = down + ?3, up = up + ?4";
  private static final String SET_LAST_SAMPLE = "REPLACE INTO last_samples VALUES (?, ?, ?, ?, ?)";
  private static final String NOTE_FIRST_SLOT =
      "UPDATE members SET first_slot = ?2 WHERE id = ?1 AND ifnull(first_slot > ?2, 1)";

  private final Statements sql;
  private final String run;
  private final Map<Account, Long> memberIds = new HashMap<>();

  /** A part, with the keys of its rows. */
  private record Target(long id, long day, long month) {}

  UsageWriter(Statements sql, String run) {
    this.sql = sql;
    this.run = run;
  }

  /** For when members were deleted, or a transaction that made some was rolled back. */
  void forgetMembers() {
    memberIds.clear();
  }

  /** Returns false if an earlier try, which seemed to fail, had added the batch. */
  boolean add(UsageBatch batch, String node) throws SQLException {
    Long last = sql.number("SELECT number FROM last_batch WHERE writer = ?", run);
    if (requireNonNullElse(last, 0L) >= batch.number()) {
      return false;
    }
    Map<LocalDate, Target> parts = new HashMap<>();
    for (UsageBatch.Entry entry : batch.entries()) {
      Target part = parts.get(entry.day());
      if (part == null) {
        long savedMillis = batch.closedAt().toEpochMilli();
        var own =
            new UsagePart(entry.day().toEpochDay(), run, node, batch.number(), savedMillis, false);
        part = target(own);
        parts.put(entry.day(), part);
        advance(own);
      }
      long member = member(entry.account(), entry.isGroup());
      queueBytes(part, member, entry.downBytes(), entry.upBytes(), batch.number());
      if (entry.slot() != UsageBatch.NOT_SAMPLED) {
        var sample = new Sample(entry.slot(), entry.downBytes(), entry.upBytes());
        addSample(part, member, sample, batch.number());
      }
    }
    addQueuedBytes();
    sql.update("UPDATE last_batch SET writer = ?, number = ?", run, batch.number());
    return true;
  }

  /** Takes the higher of each count. Returns by how much they grew. */
  UsageStore.Merged merge(UsagePage page) throws SQLException {
    Target part = target(page.part());
    LocalDate day = LocalDate.ofEpochDay(part.day());
    List<UsageBatch.Entry> gains = new ArrayList<>();
    Set<Long> members = new HashSet<>();
    for (Counts row : page.rows()) {
      var account = new Account(row.name(), row.host());
      long member = member(account, row.isGroup());
      if (!members.add(member)) {
        throw new BadInputException("a page of usage has a member twice");
      }
      long[] had = new long[2];
      sql.each(
          "SELECT down, up FROM days WHERE part = ? AND member = ?",
          stored -> {
            had[0] = stored.getLong(1);
            had[1] = stored.getLong(2);
          },
          part.id(),
          member);
      long down = Math.max(0, row.downBytes() - had[0]);
      long up = Math.max(0, row.upBytes() - had[1]);
      if (down + up > 0) {
        queueBytes(part, member, down, up, row.version());
        gains.add(
            new UsageBatch.Entry(account, row.isGroup(), day, UsageBatch.NOT_SAMPLED, down, up));
        mergeSamples(part, member, row);
      }
    }
    addQueuedBytes();
    if (page.next() == 0) {
      advance(page.part());
    }
    sql.update("UPDATE last_batch SET merges = merges + 1");
    return new UsageStore.Merged(
        requireNonNull(sql.number("SELECT merges FROM last_batch")), gains);
  }

  private Target target(UsagePart part) throws SQLException {
    sql.update(
        "INSERT OR IGNORE INTO parts (day, run, version) VALUES (?, ?, 0)", part.day(), part.run());
    Long id = sql.number("SELECT id FROM parts WHERE day = ? AND run = ?", part.day(), part.run());
    long month = LocalDate.ofEpochDay(part.day()).withDayOfMonth(1).toEpochDay();
    return new Target(requireNonNull(id), part.day(), month);
  }

  /** Says that the store has all of the part up to its version. */
  private void advance(UsagePart part) throws SQLException {
    sql.update(
        "UPDATE parts SET node = ?3, version = ?4, saved_millis = ?5, is_last = ?6"
            + " WHERE day = ?1 AND run = ?2 AND version < ?4",
        part.day(),
        part.run(),
        part.node(),
        part.version(),
        part.savedMillis(),
        part.isLast());
  }

  private long member(Account account, boolean isGroup) throws SQLException {
    Long id = memberIds.get(account);
    if (id == null) {
      id = sql.number(UsageLookup.FIND_MEMBER, account.name(), account.host());
      if (id == null) {
        String insert = "INSERT INTO members (name, host, is_group) VALUES (?, ?, ?) RETURNING id";
        id = requireNonNull(sql.number(insert, account.name(), account.host(), isGroup));
      }
      memberIds.put(account, id);
    }
    return id;
  }

  /** The driver runs a batch of rows in half the time that it takes for each alone. */
  private void queueBytes(Target part, long member, long down, long up, long version)
      throws SQLException {
    Rows.queue(sql.get(ADD_TO_DAY), part.id(), member, down, up, version);
    Rows.queue(sql.get(ADD_TO_MONTH), part.month(), member, down, up);
  }

  private void addQueuedBytes() throws SQLException {
    sql.get(ADD_TO_DAY).executeBatch();
    sql.get(ADD_TO_MONTH).executeBatch();
  }

  private void addSample(Target part, long member, Sample sample, long version)
      throws SQLException {
    PreparedStatement addToLast =
        sql.get(
            "UPDATE last_samples SET down = down + ?4, up = up + ?5"
                + " WHERE part = ?1 AND member = ?2 AND slot = ?3");
    Object[] row = {part.id(), member, sample.slot(), sample.downBytes(), sample.upBytes()};
    if (Rows.count(addToLast, row) > 0) {
      return;
    }
    sql.each(
        "SELECT slot, down, up FROM last_samples WHERE part = ? AND member = ?",
        last ->
            sql.update(
                "INSERT INTO samples VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE"
                    + " SET slots = CAST(slots || ?3 AS BLOB), version = ?4",
                part.id(),
                member,
                Samples.encode(
                    part.day(), new Sample(last.getLong(1), last.getLong(2), last.getLong(3))),
                version),
        part.id(),
        member);
    sql.update(SET_LAST_SAMPLE, row);
    sql.update(NOTE_FIRST_SLOT, member, sample.slot());
  }

  /** A row whose bytes have grown is the later one, in its samples too. */
  private void mergeSamples(Target part, long member, Counts row) throws SQLException {
    Sample last = row.lastSample();
    if (last != null) {
      sql.update(SET_LAST_SAMPLE, part.id(), member, last.slot(), last.downBytes(), last.upBytes());
      sql.update(NOTE_FIRST_SLOT, member, last.slot());
    }
    byte[] earlier = row.earlierSamples();
    if (earlier != null) {
      sql.update(
          "REPLACE INTO samples VALUES (?, ?, ?, ?)", part.id(), member, earlier, row.version());
      sql.update(NOTE_FIRST_SLOT, member, Samples.firstSlot(part.day(), earlier));
    }
  }
}
