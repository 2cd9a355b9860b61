package weir.config.table;

import static java.util.stream.Collectors.joining;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import weir.config.Problems;
import weir.config.table.Column.Heading;

/** Reports what a header lacks, with a line to paste that the cells of the first rows suggest. */
final class MissingColumns {
  private static final Pattern NAME = Pattern.compile("(?s).*\\p{L}.*");
  private static final Pattern RATE = Pattern.compile("(?i)\\d[\\d.,/ kmg]*(b[a-z/]*)?");
  private static final Pattern DOWN = Pattern.compile("d\\w?n|down|rx|^in|recei");
  private static final Pattern UP = Pattern.compile("up|tx|out|sen[dt]");

  private final CsvFile file;
  private final TableHeader header;
  private final TableOptions options;
  private final Problems problems;
  private final List<Heading> unknown;
  private final List<TableRow> sample;
  private final Map<Column, List<Heading>> proposal = new EnumMap<>(Column.class);

  MissingColumns(CsvFile file, TableHeader header, TableOptions options, Problems problems) {
    this.file = file;
    this.header = header;
    this.options = options;
    this.problems = problems;
    unknown = header.unexplained();
    sample = file.sampleRows();
  }

  void report(boolean lendsAddresses) {
    List<Column> missing = new ArrayList<>();
    if (header.selectors().isEmpty()) {
      propose(Column.IP, cell -> TableShape.LIKE_AN_ADDRESS.matcher(cell).lookingAt());
      if (!lendsAddresses || proposal.containsKey(Column.IP)) {
        missing.add(Column.IP);
      }
    }
    for (Column cap : List.of(Column.MAX_DOWN, Column.MAX_UP)) {
      if (header.get(cap) == null && header.get(Column.PLAN) == null) {
        checkCap(cap, missing);
      }
    }
    if (header.get(Column.NAME) == null) {
      missing.add(0, Column.NAME);
      propose(Column.NAME, NAME.asMatchPredicate());
    }
    if (!file.hasKnownHeader()) {
      throw problems.fatal(
          file.headerOrigin(),
          "no header was found; start the table with a row such as name,ip,download,upload"
              + (proposal.size() < 2 || startsWithCustomer() ? "" : advice()));
    }
    String names = unknown.stream().limit(10).map(h -> quote(h.text())).collect(joining(", "));
    for (Column column : missing) {
      problems.error(
          file.headerOrigin(),
          "there is no %s column; add one%s"
              .formatted(
                  column.key(), names.isEmpty() ? "" : ", or rename one of " + names + advice()));
    }
  }

  /** Beside an unknown column, a missing cap is most likely a heading that was not understood. */
  private void checkCap(Column cap, List<Column> missing) {
    if (unknown.isEmpty()) {
      problems.warn(
          "missing columns",
          file.headerOrigin(),
          () -> "there is no %s column, so no customer's %1$s is capped".formatted(cap.key()));
      return;
    }
    missing.add(cap);
    if (missing.contains(Column.MAX_DOWN) && !proposal.containsKey(Column.MAX_DOWN)) {
      propose(
          Column.MAX, cell -> RateCells.halves(cell).size() > 1 && RATE.matcher(cell).matches());
    }
    if (!proposal.containsKey(Column.MAX)) {
      propose(cap, RATE.asMatchPredicate());
    }
  }

  private boolean startsWithCustomer() {
    return file.headings().stream()
        .anyMatch(heading -> TableShape.LIKE_AN_ADDRESS.matcher(heading.text()).lookingAt());
  }

  private String advice() {
    return proposal.isEmpty()
        ? ""
        : ", or say which is which, if this guess is right: " + options.lineWith(proposal);
  }

  private void propose(Column column, Predicate<String> fits) {
    Pattern word = column == Column.MAX_DOWN ? DOWN : UP;
    if (!proposal.containsKey(column)) {
      unknown.stream()
          .filter(heading -> proposal.values().stream().noneMatch(used -> used.contains(heading)))
          .filter(heading -> !column.isRate() || !heading.key().endsWith("id"))
          .filter(heading -> holds(heading, fits))
          .min(Comparator.comparing(h -> column.isRate() && !word.matcher(h.key()).find()))
          .ifPresent(heading -> proposal.put(column, List.of(heading)));
    }
  }

  private boolean holds(Heading heading, Predicate<String> fits) {
    return 2 * sample.stream().map(row -> row.cell(heading)).filter(fits).count() > sample.size();
  }
}
