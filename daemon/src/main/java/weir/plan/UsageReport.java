package weir.plan;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.policy.PlainText;

/** The bytes that were sent between two days, both included. */
public record UsageReport(
    String from, String to, String timeZone, List<Row> members, List<String> warnings) {
  private static final String CSV_HEADER =
      "name,kind,session,from,to,down_bytes,up_bytes,p95_down_bps,p95_up_bps";

  /** A host's bytes also count in its session's row, and a session's in its group's. */
  public enum Kind {
    GROUP,
    SESSION,
    HOST;

    @JsonValue
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * One member in one period.
   *
   * @param name for a host, its address
   * @param session the one that a host belongs to
   * @param period the day or month, if the report goes by those
   */
  public record Row(
      String name,
      Kind kind,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String session,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String period,
      long downBytes,
      long upBytes,
      @Nullable Long p95DownBps,
      @Nullable Long p95UpBps) {}

  public UsageReport withWarnings(List<String> newWarnings) {
    return new UsageReport(from, to, timeZone, members, newWarnings);
  }

  /** The lines of a CSV file. It starts with a byte order mark, by which Excel knows UTF-8. */
  public Stream<String> csvLines() {
    return Stream.concat(Stream.of('\ufeff' + CSV_HEADER), members.stream().map(this::csvLine));
  }

  private String csvLine(Row row) {
    return String.join(
        ",",
        text(row.name()),
        row.kind().key(),
        row.session() == null ? "" : text(row.session()),
        row.period() == null ? from : row.period(),
        row.period() == null ? to : row.period(),
        Long.toString(row.downBytes()),
        Long.toString(row.upBytes()),
        row.p95DownBps() == null ? "" : row.p95DownBps().toString(),
        row.p95UpBps() == null ? "" : row.p95UpBps().toString());
  }

  /** An apostrophe goes before what a spreadsheet would run as a formula or turn into a number. */
  private static String text(String name) {
    String plain = PlainText.of(name);
    String cell = SpreadsheetText.staysText(plain) ? plain : "'" + plain;
    return cell.chars().anyMatch(c -> ",;\" ".indexOf(c) >= 0)
        ? '"' + cell.replace("\"", "\"\"") + '"'
        : cell;
  }
}
