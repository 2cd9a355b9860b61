package weir.config.table;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.config.Problems;
import weir.config.table.Column.Heading;

/**
 * Which of a plain table's columns are read, and as what: by the configuration first, then by the
 * headings, and where that leaves a gap by their {@link HeadingHints}.
 */
final class TableHeader {
  private final CsvFile file;
  private final TableOptions options;
  private final Problems problems;
  private final Map<Column, Heading> single = new EnumMap<>(Column.class);
  private final List<Heading> selectors = new ArrayList<>();

  /** Whether the table would be refused if only the headings counted, and none of the hints. */
  private boolean needsHints;

  /** Throws if the header will not do. */
  TableHeader(CsvFile file, TableOptions options, RowDefaults defaults, Problems problems) {
    this.file = file;
    this.options = options;
    this.problems = problems;
    long earlierErrors = problems.errorCount();
    refuseAbsentColumns(earlierErrors);
    addSelectors(all(Column.IP).isEmpty() ? Column.ADDRESS : Column.IP);
    addSelectors(Column.MAC);
    addSelectors(Column.VLAN);
    Stream.of(Column.NAME, Column.LABEL, Column.GROUP, Column.WEIGHT, Column.IN_VLAN, Column.PLAN)
        .forEach(column -> choose(column, all(column)));
    chooseRates(Column.MAX, Column.MAX_DOWN, Column.MAX_UP);
    chooseRates(Column.MIN, Column.MIN_DOWN, Column.MIN_UP);
    takeHints(defaults);
    new MissingColumns(file, this, options, problems).report(defaults.lendsAddresses());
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

  boolean hasCaps() {
    return single.containsKey(Column.MAX_DOWN) && single.containsKey(Column.MAX_UP);
  }

  List<Heading> ignored() {
    return file.headings().stream()
        .filter(heading -> selectors.stream().noneMatch(used -> used.index() == heading.index()))
        .filter(heading -> !single.containsValue(heading) && !heading.text().isEmpty())
        .toList();
  }

  /** The ignored columns that the configuration says nothing of. */
  List<Heading> unexplained() {
    return ignored().stream().filter(this::isFree).toList();
  }

  /** The unexplained columns whose headings suggest this one, best first. */
  List<Heading> likely(Column column) {
    return unexplained().stream()
        .filter(heading -> HeadingHints.likelyColumn(heading) == column)
        .sorted(Comparator.comparingInt(HeadingHints::rank))
        .toList();
  }

  private void refuseAbsentColumns(long earlierErrors) {
    List<String> texts = file.headings().stream().map(Heading::text).toList();
    for (String name : options.columns.values().stream().flatMap(List::stream).toList()) {
      long count = file.headings().stream().filter(heading -> heading.isCalled(name)).count();
      if (count != 1) {
        String advice = count > 1 ? "rename one" : Keywords.advice(name, texts);
        problems.error(
            options.origin,
            "%s has %s column %s; %s"
                .formatted(
                    file.headerOrigin(), count > 1 ? "more than one" : "no", quote(name), advice));
      }
    }
    if (problems.errorCount() > earlierErrors) {
      problems.throwIfErrors();
    }
  }

  private void takeHints(RowDefaults defaults) {
    if (!single.containsKey(Column.NAME)) {
      needsHints = true;
      choose(Column.NAME, likely(Column.NAME));
    }
    if (selectors.isEmpty() || (needsHints && !hasAddresses())) {
      needsHints = true;
      likely(Column.IP).forEach(heading -> addSelector(Column.IP, heading));
    }
    boolean lackedCaps = !hasCaps();
    needsHints |= lackedCaps || hasPairs();
    if (needsHints) {
      takeRateHints(Column.MAX, Column.MAX_DOWN, Column.MAX_UP);
      takeRateHints(Column.MIN, Column.MIN_DOWN, Column.MIN_UP);
    }
    List<Heading> plans = likely(Column.PLAN);
    boolean isCalledPlan = !plans.isEmpty() && plans.get(0).key().matches("plan(name)?");
    // With no plans to name, columns that look like rates are the likelier meaning.
    boolean mayStandForRates =
        !defaults.catalog().plans().isEmpty()
            || unexplained().stream().noneMatch(HeadingHints::mayBeRate);
    if (!single.containsKey(Column.PLAN)
        && (hasCaps() ? defaults.hasOwnPlans() && isCalledPlan : mayStandForRates)) {
      choose(Column.PLAN, plans);
    }
  }

  private boolean hasAddresses() {
    return selectors.stream().anyMatch(heading -> heading.column() == Column.IP);
  }

  private boolean hasPairs() {
    Heading both = get(Column.MAX_DOWN);
    return file.sampleRows().stream().anyMatch(row -> RateCells.halves(row.cell(both)).size() > 1);
  }

  private void takeRateHints(Column both, Column down, Column up) {
    for (Column column : List.of(down, up)) {
      if (!single.containsKey(column)) {
        choose(column, likely(column));
      }
    }
    chooseForBoth(both, likely(both), down, up);
  }

  private List<Heading> all(Column column) {
    List<String> names = options.columns.get(column);
    return file.headings().stream()
        .filter(
            heading ->
                names == null
                    ? heading.column() == column && isFree(heading)
                    : names.stream().anyMatch(heading::isCalled))
        .sorted(Comparator.comparingInt(Heading::rank))
        .toList();
  }

  private boolean isFree(Heading heading) {
    return !options.namesColumn(heading) && options.ignore.stream().noneMatch(heading::isCalled);
  }

  private void addSelectors(Column column) {
    all(column).forEach(h -> addSelector(column == Column.ADDRESS ? Column.IP : column, h));
  }

  private void addSelector(Column column, Heading h) {
    selectors.add(new Heading(h.index(), h.text(), h.key(), column, h.unitBps()));
  }

  private void choose(Column column, List<Heading> found) {
    if (found.size() > 1 && rank(found.get(0)) == rank(found.get(1))) {
      problems.error(
          file.headerOrigin(),
          "the columns %s and %s mean the same; rename or remove one, or say which counts: %s"
              .formatted(
                  quote(found.get(0).text()),
                  quote(found.get(1).text()),
                  options.lineWith(column, found.get(0))));
    }
    if (!found.isEmpty()) {
      single.put(column, found.get(0));
    }
  }

  private static int rank(Heading heading) {
    return heading.column() == null ? HeadingHints.rank(heading) : heading.rank();
  }

  private void chooseRates(Column both, Column down, Column up) {
    for (Column column : List.of(down, up)) {
      if (options.columns.containsKey(column) || !options.columns.containsKey(both)) {
        choose(column, all(column));
      }
    }
    chooseForBoth(both, all(both), down, up);
  }

  private void chooseForBoth(Column both, List<Heading> found, Column down, Column up) {
    if (!single.containsKey(down) && !single.containsKey(up)) {
      choose(both, found);
      Heading heading = single.remove(both);
      if (heading != null) {
        single.put(down, heading);
        single.put(up, heading);
      }
    }
  }
}
