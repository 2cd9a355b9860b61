package weir.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import weir.plan.Account;
import weir.plan.Days;
import weir.plan.UsageQuery;
import weir.plan.UsageReport.Kind;
import weir.plan.UsageReport.Row;

class UsageStoreTest {
  private static final Account A = Account.of("a");
  private static final LocalDate APRIL = LocalDate.of(2026, 4, 1);
  private static final long APRIL_SLOT =
      Samples.slot(APRIL.atStartOfDay().toInstant(ZoneOffset.UTC));
  private static final Instant LATER = Instant.parse("2027-01-01T00:00:00Z");

  @TempDir Path temporary;
  private Path folder;
  private Path file;
  private UsageStore store;
  private long batches;

  @BeforeEach
  void open() {
    folder = temporary.resolve("state? #1 100%");
    file = folder.resolve(UsageStore.FILE_NAME);
    store = new UsageStore(new StateDir(folder, true));
  }

  @AfterEach
  void close() {
    store.close();
  }

  @Test
  void aBatchThatIsWrittenTwiceCountsOnceAndAnotherRunsCountsToo() {
    var batch = new UsageBatch(1, LATER, List.of(bytes(A, APRIL, 7)));
    store.add(batch, "");
    store.add(batch, "");
    assertThat(store.sum(A, Days.of(YearMonth.from(APRIL))))
        .isEqualTo(new UsageStore.Stored(7, 14, 1, 0));
    reopen();
    assertThat(store.sum(A, Days.of(YearMonth.from(APRIL))).lastBatch()).isZero();
    store.add(batch, "");
    assertThat(rows("a", "2026-04", "2026-04").get(0).downBytes()).isEqualTo(14);
  }

  @Test
  void ofAMonthsSamplesTheFourHundredAndThirtyThirdHighestIsBilled() {
    List<Integer> ranks = new ArrayList<>(IntStream.rangeClosed(1, 8_640).boxed().toList());
    Collections.shuffle(ranks, new Random(1));
    List<UsageBatch.Entry> entries = new ArrayList<>();
    for (int i = 0; i < ranks.size(); i++) {
      entries.add(sample(i, ranks.get(i) * 37_500_000L));
    }
    add(entries.stream().limit(4_000));
    add(entries.stream().skip(4_000));
    Row row = rows("a", "2026-04", "2026-04").get(0);
    assertThat(row.p95DownBps()).isEqualTo((8_640 - 432) * 1_000_000L);
    assertThat(row.p95UpBps()).isZero();
  }

  @Test
  void quietSlotsCountFromTheFirstSampleOnAndOneThatCameTwiceIsNoPeak() {
    for (int pass = 0; pass < 2; pass++) {
      add(IntStream.range(188, 194).mapToObj(slot -> sample(slot, 37_500)));
    }
    // Six of the day's last 100 slots are busy, and five are discarded.
    assertThat(rows("a", "2026-04-01", "2026-04-01").get(0).p95DownBps()).isEqualTo(1_000);
    assertThat(rows("a", "2026-04-01", "2026-04-02").get(0).p95DownBps()).isZero();
  }

  @Test
  void anyRunOfDaysAddsUpAlikeForOneMemberAndForAll() {
    add(
        IntStream.range(0, 70 * 75)
            .mapToObj(i -> bytes(Account.of("m" + i % 70), APRIL.plusDays(i / 70), 1 + i / 70)));
    // 20 April is day 20, and 10 June day 71.
    long expected = IntStream.rangeClosed(20, 71).sum();
    assertThat(rows(null, "2026-04-20", "2026-06-10"))
        .hasSize(70)
        .allMatch(row -> row.downBytes() == expected);
    assertThat(rows("m3", "2026-04-20", "2026-06-10").get(0).downBytes()).isEqualTo(expected);
  }

  @Test
  void aPartTooLongForOnePageIsCopiedWholeAndThenOnlyWhereItChanged() {
    String padding = "x".repeat(250);
    add(IntStream.range(0, 4_000).mapToObj(i -> bytes(Account.of(padding + i), APRIL, 1)));
    add(Stream.of(sample(1, 37_500), sample(2, 7)));
    UsagePart.Id part = store.parts(0).get(0).id();
    try (var copy = new UsageStore(new StateDir(temporary, true))) {
      UsagePage first = store.page(part, 0, 0).orElseThrow();
      assertThat(copy.merge(first).gains()).hasSizeBetween(1, 3_999);
      assertThat(copy.parts(0)).isEmpty();
      copy.merge(store.page(part, 0, first.next()).orElseThrow());
      assertThat(copy.parts(0)).isEqualTo(store.parts(0));

      add(Stream.of(sample(2, 1)));
      assertThat(copy.merge(store.page(part, 2, 0).orElseThrow()).gains())
          .containsExactly(new UsageBatch.Entry(A, false, APRIL, UsageBatch.NOT_SAMPLED, 1, 0));
      Instant soon = Instant.ofEpochSecond((APRIL_SLOT + 2) * Samples.SLOT_SECONDS);
      var all = query(null, "2026-04", "2026-04");
      var copied = copy.report(all, soon, ZoneOffset.UTC, Stream::empty).orElseThrow();
      assertThat(copied).isEqualTo(store.report(all, soon, ZoneOffset.UTC, Stream::empty).get());
      assertThat(copied.members().get(0).p95DownBps()).isEqualTo(1_000);
    }
  }

  @Test
  void aFileOfTheFirstSchemaOpensWhole() throws IOException, SQLException {
    long day = APRIL.toEpochDay();
    try (Connection first =
        new Database(
                new StateDir(folder, true),
                UsageStore.FILE_NAME,
                UsageSchema.MIGRATIONS.subList(0, 1))
            .connect()) {
      // The blob has slot 1, with 75 bytes down and none up.
      Database.execute(
          first,
          """
          INSERT INTO members VALUES (1, 'a', '', 0, %2$d + 1);
          INSERT INTO days VALUES (%1$d, 1, 150, 300); INSERT INTO months SELECT * FROM days;
          INSERT INTO samples VALUES (%1$d, 1, x'014b00');
          INSERT INTO open_samples VALUES (1, %2$d + 2, 50, 150), (1, %2$d + 3, 25, 150);
          """
              .formatted(day, APRIL_SLOT));
    }
    add(Stream.of(bytes(A, APRIL, 1)));
    Instant soon = Instant.ofEpochSecond((APRIL_SLOT + 3) * Samples.SLOT_SECONDS);
    for (String period : List.of("2026-04", "2026-04-01")) {
      Row row =
          store
              .report(query("a", period, period), soon, ZoneOffset.UTC, Stream::empty)
              .orElseThrow()
              .members()
              .get(0);
      assertThat(row).isEqualTo(new Row("a", Kind.SESSION, null, null, 151, 302, 2L, 4L));
    }
  }

  @Test
  void oldMonthsGoButAClockYearsAheadDeletesNoMore() {
    add(Stream.of(bytes(Account.of("gone"), APRIL.minusMonths(1), 1)));
    add(IntStream.range(0, 3).mapToObj(month -> bytes(A, APRIL.plusMonths(month), 1)));
    prune(APRIL.plusMonths(2));
    assertThat(rows(null, "2020-01", "2030-01")).extracting(Row::downBytes).containsExactly(3L);
    assertThat(store.report(query("gone", null, null), LATER, ZoneOffset.UTC, Stream::empty))
        .isEmpty();
    prune(APRIL.plusYears(20));
    assertThat(rows("a", "2026-04-01", "2026-06-29"))
        .extracting(Row::downBytes)
        .containsExactly(2L);
  }

  @ParameterizedTest
  @ValueSource(strings = {"emptied", "overwritten", "cut", "zeroed within", "foreign", "later"})
  void aFileThatIsNotSoundIsRefusedAndLeftAsItIs(String fate) throws IOException, SQLException {
    add(IntStream.range(0, 500).mapToObj(i -> bytes(Account.of("m" + i), APRIL, 1)));
    reopen();
    byte[] bytes = Files.readAllBytes(file);
    switch (fate) {
      case "emptied" -> Files.write(file, new byte[0]);
      case "overwritten" -> Files.writeString(file, "x".repeat(bytes.length));
      case "cut" -> Files.write(file, Arrays.copyOf(bytes, bytes.length / 2));
      case "zeroed within" -> {
        Arrays.fill(bytes, bytes.length - 8_192, bytes.length, (byte) 0);
        Files.write(file, bytes);
      }
      case "foreign" -> execute("PRAGMA application_id = 1");
      default -> execute("PRAGMA user_version = 99");
    }
    byte[] found = Files.readAllBytes(file);
    assertThatThrownBy(() -> add(Stream.of(bytes(A, APRIL, 1))))
        .isInstanceOf(StoreException.class)
        .hasMessageContainingAll(file.toString(), "left as it is");
    store.close();
    assertThat(file).hasBinaryContent(found);
  }

  @Test
  void aFileThatIsRemovedWhileInUseIsNotWrittenToUnseen() throws IOException {
    add(Stream.of(bytes(A, APRIL, 1)));
    Files.delete(file);
    assertThatThrownBy(() -> add(Stream.of(bytes(A, APRIL, 1))))
        .hasMessageContaining("was removed");
  }

  @Test
  void anotherDaemonsFolderIsLeftAlone() {
    add(Stream.of(bytes(A, APRIL, 1)));
    try (var intruder = new UsageStore(new StateDir(folder, false))) {
      assertThat(intruder.sum(A, Days.of(YearMonth.from(APRIL))))
          .isEqualTo(UsageStore.Stored.NOTHING);
      assertThatThrownBy(() -> intruder.add(new UsageBatch(1, LATER, List.of()), ""))
          .hasMessageContaining("set state-dir");
    }
  }

  private void reopen() {
    store.close();
    open();
  }

  private void add(Stream<UsageBatch.Entry> entries) {
    store.add(new UsageBatch(++batches, LATER, entries.toList()), "");
  }

  private void prune(LocalDate today) {
    for (boolean hasMore = true; hasMore; ) {
      hasMore = store.prune(today, 2);
    }
  }

  private List<Row> rows(String name, String from, String to) {
    return store
        .report(query(name, from, to), LATER, ZoneOffset.UTC, Stream::empty)
        .orElseThrow()
        .members();
  }

  private void execute(String sql) throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + file.toUri())) {
      Database.execute(connection, sql);
    }
  }

  private static UsageQuery query(String name, String from, String to) {
    return new UsageQuery(name, from, to, null, true);
  }

  private static UsageBatch.Entry bytes(Account account, LocalDate day, long downBytes) {
    return new UsageBatch.Entry(
        account, false, day, UsageBatch.NOT_SAMPLED, downBytes, 2 * downBytes);
  }

  private static UsageBatch.Entry sample(int slot, long downBytes) {
    return new UsageBatch.Entry(
        A, false, APRIL.plusDays(slot / 288), APRIL_SLOT + slot, downBytes, 0);
  }
}
