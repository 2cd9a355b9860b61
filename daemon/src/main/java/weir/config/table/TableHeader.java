package weir.config.table;

import static java.util.stream.Collectors.joining;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.table.Column.Heading;

/** Which of a plain table's columns are read, and as what. */
final class TableHeader {
  private final CsvFile file;
  private final Problems problems;
  private final Map<Column, Heading> single = new EnumMap<>(Column.class);
  private final List<Heading> selectors = new ArrayList<>();

  TableHeader(CsvFile file, Problems problems) {
    this.file = file;
    this.problems = problems;
    if (!file.hasKnownHeader()) {
      throw problems.fatal(
          file.headerOrigin(),
          "no header was found; start the table with a row such as name,ip,download,upload");
    }
    long earlierErrors = problems.errorCount();
    selectors.addAll(all(all(Column.IP).isEmpty() ? Column.ADDRESS : Column.IP));
    selectors.addAll(all(Column.MAC));
    selectors.addAll(all(Column.VLAN));
    Stream.of(Column.NAME, Column.LABEL, Column.GROUP, Column.WEIGHT).forEach(this::choose);
    chooseRates(Column.MAX, Column.MAX_DOWN, Column.MAX_UP);
    chooseRates(Column.MIN, Column.MIN_DOWN, Column.MIN_UP);
    if (!single.containsKey(Column.NAME)) {
      refuseMissing("name");
    }
    if (selectors.isEmpty()) {
      refuseMissing("ip");
    }
    checkCap(Column.MAX_DOWN, "download");
    checkCap(Column.MAX_UP, "upload");
    if (problems.errorCount() > earlierErrors) {
      problems.throwIfErrors();
    }
  }

  /** A column for both directions answers for each of them. */
  @Nullable Heading get(Column column) {
    return single.get(column);
  }

  /** The columns of addresses, MACs and VLANs. */
  List<Heading> selectors() {
    return selectors;
  }

  List<Heading> rates() {
    return single.keySet().stream().filter(Column::isRate).map(single::get).distinct().toList();
  }

  List<String> ignored() {
    return file.headings().stream()
        .filter(heading -> !selectors.contains(heading) && !single.containsValue(heading))
        .map(Heading::text)
        .filter(text -> !text.isEmpty())
        .toList();
  }

  private List<Heading> all(Column column) {
    return file.headings().stream()
        .filter(heading -> heading.column() == column)
        .sorted(Comparator.comparingInt(Heading::rank))
        .toList();
  }

  private void choose(Column column) {
    List<Heading> found = all(column);
    if (found.size() > 1 && found.get(0).rank() == found.get(1).rank()) {
      problems.error(
          file.headerOrigin(),
          "the columns %s and %s mean the same; rename or remove one"
              .formatted(quote(found.get(0).text()), quote(found.get(1).text())));
    }
    if (!found.isEmpty()) {
      single.put(column, found.get(0));
    }
  }

  private void chooseRates(Column both, Column down, Column up) {
    choose(down);
    choose(up);
    if (!single.containsKey(down) && !single.containsKey(up)) {
      choose(both);
      Heading heading = single.remove(both);
      if (heading != null) {
        single.put(down, heading);
        single.put(up, heading);
      }
    }
  }

  /** Beside an unknown column, a missing cap is most likely a heading that was not understood. */
  private void checkCap(Column column, String word) {
    if (single.containsKey(column)) {
      return;
    }
    if (ignored().isEmpty()) {
      problems.warn(
          "missing columns",
          file.headerOrigin(),
          () -> "there is no " + word + " column, so no customer's " + word + " is capped");
    } else {
      refuseMissing(word);
    }
  }

  private void refuseMissing(String word) {
    String unknown = ignored().stream().limit(10).map(text -> quote(text)).collect(joining(", "));
    problems.error(
        file.headerOrigin(),
        "there is no %s column; add one%s"
            .formatted(word, unknown.isEmpty() ? "" : ", or rename one of " + unknown));
  }
}
