package weir.store;

import java.util.List;

/**
 * The tables of usage.db, as the steps that lead to them.
 *
 * <ul>
 *   <li>{@code parts}: each is what one run of one daemon counted on one day, so that only that run
 *       ever adds to it, and a copy can be brought up to date by taking the higher counts.
 *   <li>{@code days}: each member's bytes in a part, and the part's version when they last grew.
 *   <li>{@code months}: the sum of all parts, so that a month takes no longer to read than a day.
 *   <li>{@code last_samples}: the five minutes that a member last used in a part. The earlier ones
 *       are in {@code samples}, as a blob that {@link Samples} describes.
 * </ul>
 *
 * <p>Days count from 1970 in the configured time zone, and a month goes by its first. They lead the
 * keys, so that all that a write touches lies together.
 */
final class UsageSchema {
  static final List<String> MIGRATIONS =
      List.of(
          """
          CREATE TABLE members (id INTEGER PRIMARY KEY, name TEXT NOT NULL, host TEXT NOT NULL,
            is_group INTEGER NOT NULL, first_slot INTEGER, UNIQUE (name, host));
          CREATE TABLE days (day INTEGER, member INTEGER, down INTEGER NOT NULL, up INTEGER NOT NULL,
            PRIMARY KEY (day, member)) WITHOUT ROWID;
          CREATE TABLE months (day INTEGER, member INTEGER, down INTEGER NOT NULL, up INTEGER NOT NULL,
            PRIMARY KEY (day, member)) WITHOUT ROWID;
          CREATE TABLE open_samples (member INTEGER, slot INTEGER, down INTEGER NOT NULL,
            up INTEGER NOT NULL, PRIMARY KEY (member, slot)) WITHOUT ROWID;
          CREATE TABLE samples (utc_day INTEGER NOT NULL, member INTEGER NOT NULL, slots BLOB NOT NULL,
            UNIQUE (utc_day, member));
          CREATE TABLE last_batch (writer TEXT NOT NULL, number INTEGER NOT NULL);
          INSERT INTO last_batch VALUES ('', 0);
          """,
          // Each day so far becomes a part, and so does each slot that was open.
          """
          CREATE TABLE parts (id INTEGER PRIMARY KEY, day INTEGER NOT NULL, run TEXT NOT NULL,
            node TEXT NOT NULL DEFAULT '', version INTEGER NOT NULL DEFAULT 1,
            saved_millis INTEGER NOT NULL DEFAULT 0, is_last INTEGER NOT NULL DEFAULT 0,
            UNIQUE (day, run));
          INSERT INTO parts (id, day, run) SELECT id, day, hex(randomblob(16)) FROM (
            SELECT day AS id, day FROM days UNION SELECT utc_day, utc_day FROM samples
            UNION SELECT slot, slot / 288 FROM open_samples);
          ALTER TABLE days RENAME COLUMN day TO part;
          ALTER TABLE days ADD COLUMN version INTEGER NOT NULL DEFAULT 1;
          ALTER TABLE samples RENAME COLUMN utc_day TO part;
          ALTER TABLE samples ADD COLUMN version INTEGER NOT NULL DEFAULT 1;
          CREATE TABLE last_samples (part INTEGER, member INTEGER, slot INTEGER NOT NULL,
            down INTEGER NOT NULL, up INTEGER NOT NULL, PRIMARY KEY (part, member)) WITHOUT ROWID;
          INSERT INTO last_samples SELECT slot, member, slot, down, up FROM open_samples;
          DROP TABLE open_samples;
          ALTER TABLE last_batch ADD COLUMN merges INTEGER NOT NULL DEFAULT 0;
          """);

  private UsageSchema() {}
}
