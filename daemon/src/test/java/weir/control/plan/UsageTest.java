package weir.control.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.control.SubscribedLink;
import weir.frame.Frames;
import weir.plan.UsageReport.Kind;
import weir.plan.UsageReport.Row;
import weir.store.UsageStore;

class UsageTest {
  private static final String NOON = "2026-01-15T12:00+01:00";
  private static final String A = "192.0.2.7";
  private static final String ONE = "sessions = [{ name = a, ip = 192.0.2.7 }]";

  @TempDir Path folder;
  private SubscribedLink link;

  @AfterEach
  void stop() {
    link.close();
  }

  @Test
  void bytesGoToTheDayAndMonthOfTheConfiguredTimeZone() {
    link = new SubscribedLink(folder, "2026-01-31T22:59Z", ONE);
    link.deliver(DOWN, A, 10);
    link.setClock("2026-01-31T23:00Z");
    link.deliver(DOWN, A, 20);
    link.setClock("2026-02-03T12:00Z");
    link.deliver(UP, A, 40);
    assertThat(link.usage(null, null, null, null).members())
        .containsExactly(
            new Row("a", Kind.SESSION, null, null, 20_000, 40_000, null, null),
            new Row("default", Kind.SESSION, null, null, 0, 0, null, null));
    assertThat(link.usage("a", "2026-01-31", "2026-02-01", null).members().get(0).downBytes())
        .isEqualTo(30_000);
    assertThat(link.usage("a", "2026-01", null, "month").members())
        .extracting(Row::period, Row::downBytes)
        .containsExactly(tuple("2026-01", 10_000L), tuple("2026-02", 20_000L));
    assertThat(link.usage("a", null, null, "day").members())
        .extracting(Row::period)
        .containsExactly("2026-02-01", "2026-02-03");
  }

  @Test
  void everyByteIsCountedOnceWhateverChangesMeanwhile() {
    String hall = "{ name = hall, ip = 10.0.0.0/28, per-host { max = 400kbit } }";
    link = new SubscribedLink(folder, NOON, "sessions = [" + hall + "]");
    List<String> addresses = List.of(A, "192.0.2.8", "10.0.0.1", "10.0.0.2");
    var flows = addresses.stream().map(to -> link.down.send(to, 300_000, 1_000)).toList();
    var random = new Random(1);
    for (int step = 0; step < 70; step++) {
      String target = List.of("a", A, "10.0.0.1", "hall").get(random.nextInt(4));
      switch (random.nextInt(7)) {
        case 0 -> link.ask("PUT", "sessions/a", "{'ip': '192.0.2.0/28'}");
        case 1 -> link.ask("DELETE", "sessions/a", "");
        case 2 -> link.ask("PUT", "overrides/" + target, "{'max': '5mbit', 'min': '1kbit'}");
        case 3 -> link.ask("PUT", "overrides/" + target, "{'max': '9mbit'}");
        case 4 -> link.ask("DELETE", "overrides/" + target, "");
        case 5 -> link.plans().save();
        default ->
            link.reload(
                random.nextBoolean()
                    ? "sessions = [" + hall + "]"
                    : "scheduler = dual-rate, sessions = [{ name = b, ip = 192.0.2.8 }, "
                        + hall
                        + "]");
      }
      link.down.runFor(0.07);
      link.runFor(random.nextInt(4) == 0 ? 0.25 : 0);
    }
    List<Row> rows = link.usage(null, null, null, null).members();
    assertThat(
            rows.stream().filter(row -> row.kind() == Kind.SESSION).mapToLong(Row::downBytes).sum())
        .isEqualTo(link.down.shaper().linkCounts().sentBytes());
    assertThat(rows.stream().filter(row -> row.kind() == Kind.HOST))
        .extracting(Row::name, Row::downBytes)
        .containsExactly(
            tuple("10.0.0.1", 1_000L * flows.get(2).departures().size()),
            tuple("10.0.0.2", 1_000L * flows.get(3).departures().size()));
  }

  @Test
  void aRemovedSessionIsNotChargedAgainWhileTheShaperStillHasIt() {
    link = new SubscribedLink(folder, NOON, "");
    link.ask("PUT", "sessions/a", "{'ip': '192.0.2.7'}");
    link.deliver(DOWN, A, 40);
    link.down.offer(Frames.udp("203.0.113.1", A).length(1_000).frame());
    link.live.enforceWith(next -> () -> {});
    link.ask("DELETE", "sessions/a", "");
    link.runFor(0.5);
    assertThat(link.usage("a").downBytes()).isEqualTo(41_000);
  }

  @Test
  void aScanLeavesNoRowsButIsChargedToItsSession() {
    link =
        new SubscribedLink(
            folder, NOON, "sessions = [{ name = hall, ip = 10.0.0.0/24, per-host {} }]");
    for (int host = 1; host <= 200; host++) {
      link.down.offer(Frames.udp("203.0.113.1", "10.0.0." + host).length(100).frame());
    }
    link.runFor(1);
    link.deliver(UP, "10.0.0.9", 1);
    assertThat(link.usage("hall", null, null, null).members())
        .extracting(Row::name, Row::downBytes)
        .containsExactly(tuple("hall", 20_000L), tuple("10.0.0.9", 100L));
  }

  @Test
  void aGroupsPercentileIsOfItsMembersSamplesAdded() {
    link =
        new SubscribedLink(
            folder,
            NOON,
            """
            groups = [{ name = rack, percentile = 95 }]
            sessions = [{ name = a, parent = rack, ip = 192.0.2.7, percentile = 95 }
              { name = b, parent = rack, ip = 192.0.2.8 }]
            """);
    link.deliver(DOWN, A, 300);
    link.deliver(DOWN, "192.0.2.8", 75);
    link.setClock("2026-01-15T12:05+01:00");
    link.deliver(DOWN, "192.0.2.8", 330);
    assertThat(link.usage("a").p95DownBps()).isEqualTo(8_000);
    assertThat(link.usage("b").p95DownBps()).isNull();
    assertThat(link.usage("rack").p95DownBps()).isEqualTo(10_000);
  }

  @Test
  void whileTheStoreCannotBeWrittenQuotasHoldAndNothingIsLost() throws SQLException {
    link =
        new SubscribedLink(
            folder,
            NOON,
            "sessions = [{ name = a, ip = 192.0.2.7, quota { amount = 100kB, per = day, max = 1mbit } }]");
    link.deliver(DOWN, A, 40);
    link.plans().save();
    try (Connection other =
            DriverManager.getConnection("jdbc:sqlite:" + folder.resolve(UsageStore.FILE_NAME));
        Statement sql = other.createStatement()) {
      sql.execute(
          "CREATE TRIGGER fault BEFORE UPDATE ON last_batch BEGIN SELECT raise(FAIL, 'worn out'); END");
      link.deliver(DOWN, A, 40);
      link.plans().save();
      link.deliver(DOWN, A, 40);
      assertThat(link.capMbps("a")).isEqualTo(1);
      assertThat(link.warnings())
          .singleElement()
          .asString()
          .contains("usage is not being saved", "worn out");
      assertThat(link.usage("a", null, null, null).warnings()).isEqualTo(link.warnings());
      sql.execute("DROP TRIGGER fault");
    }
    assertThat(link.usage("a").downBytes()).isEqualTo(120_000);
    assertThat(link.warnings()).isEmpty();
  }

  @Test
  void aDamagedFileIsReportedAndKeptUntilTheOperatorMovesIt() throws IOException {
    Path file = Files.writeString(folder.resolve(UsageStore.FILE_NAME), "not a database");
    link = new SubscribedLink(folder, NOON, ONE);
    link.deliver(DOWN, A, 40);
    link.plans().save();
    assertThat(link.warnings()).singleElement().asString().contains(file + " is damaged");
    assertThat(link.ask("GET", "usage", "").status()).isEqualTo(503);
    assertThat(link.ask("PUT", "sessions/b", "{}").status()).isEqualTo(200);
    assertThat(file).hasContent("not a database");

    Files.move(file, folder.resolve("damaged"));
    assertThat(link.usage("a").downBytes()).isEqualTo(40_000);
    assertThat(link.warnings()).isEmpty();
  }

  @Test
  void aQuotaCountsWhatWasStoredOnceTheFileIsBack() throws IOException {
    String policy = "default.quota { amount = 100kB, per = day, max = 1mbit }";
    link = new SubscribedLink(folder, NOON, policy);
    link.deliver(DOWN, A, 80);
    link.close();
    Path file = folder.resolve(UsageStore.FILE_NAME);
    byte[] backup = Files.readAllBytes(file);
    Files.writeString(file, "damaged");
    link = new SubscribedLink(folder, NOON, policy);
    link.deliver(DOWN, A, 10);
    assertThat(link.capMbps("default")).isGreaterThan(100);

    Files.write(file, backup);
    link.plans().save();
    link.deliver(DOWN, A, 10);
    assertThat(link.capMbps("default")).isEqualTo(1);
  }

  @Test
  void withTheStoreOffNoFileIsMadeAndAQuotaStillBites() {
    link =
        new SubscribedLink(
            folder,
            NOON,
            "usage.store = false, default.quota { amount = 100kB, per = day, max = 1mbit }");
    for (int i = 0; i < 2; i++) {
      link.deliver(DOWN, A, 60);
      link.plans().save();
    }
    assertThat(link.capMbps("default")).isEqualTo(1);
    assertThat(folder.resolve(UsageStore.FILE_NAME)).doesNotExist();
    assertThat(link.usage(null, null, null, null).warnings())
        .singleElement()
        .asString()
        .contains("is off");
  }
}
