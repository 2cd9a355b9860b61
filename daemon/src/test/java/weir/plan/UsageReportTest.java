package weir.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.Configs.refusal;

import java.time.LocalDate;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UsageReportTest {
  private static final LocalDate TODAY = LocalDate.of(2026, 3, 10);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          flat-7 | flat-7
          192.0.2.7 | 192.0.2.7
          Café | Café
          a, "b" | "a, ""b""\"
          =1+1 | '=1+1
          @SUM(A1) | '@SUM(A1)
          +420 | '+420
          007 | '007
          1e5 | '1e5
          12345678901234567890 | '12345678901234567890
          3/4 | '3/4
          mar-1 | 'mar-1
          TRUE | 'TRUE
          """)
  void aNameStaysTextInASpreadsheet(String name, String cell) {
    var row = new UsageReport.Row(name, UsageReport.Kind.SESSION, null, null, 8, 9, 5L, null);
    var report = new UsageReport("2026-03-01", "2026-03-31", "UTC", List.of(row), List.of());
    assertThat(report.csvLines().skip(1))
        .containsExactly(cell + ",session,,2026-03-01,2026-03-31,8,9,5,");
  }

  @ParameterizedTest
  @CsvSource({
    ", , 2026-03-01, 2026-04-01",
    "2026-02, 2026-02, 2026-02-01, 2026-03-01",
    "2026-02-15, , 2026-02-15, 2026-03-11",
    ", 2026-01-20, 2026-01-01, 2026-01-21"
  })
  void bothEndsOfAQueryCount(String from, String to, LocalDate first, LocalDate end) {
    assertThat(new UsageQuery(null, from, to, null, true).days(TODAY))
        .isEqualTo(new Days(first, end));
  }

  @ParameterizedTest
  @CsvSource({
    "2026-02-30, , is not a date",
    "March, , is not a date",
    "2026-03-02, 2026-03-01, is after"
  })
  void daysThatCannotBeAreRefused(String from, String to, String cause) {
    assertThat(refusal(() -> new UsageQuery(null, from, to, null, true).days(TODAY)))
        .contains(cause);
  }
}
