package weir.config.table;

import static weir.policy.ShareChange.UNSET;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import weir.config.ConfigWriter;
import weir.config.Problems;
import weir.config.keys.ShareKeys;
import weir.config.table.Column.Heading;
import weir.config.table.Customers.Customer;
import weir.policy.BadInputException;
import weir.policy.Catalog;
import weir.policy.Direction;
import weir.policy.Origin;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.ServicePlan;
import weir.policy.Share;
import weir.policy.ShareChange;
import weir.policy.Wording;

/**
 * Reads what rows say of their customers' rates, weight, group and plan. A table has few distinct
 * sets of these, so each is worked out once and shared.
 */
final class RowTerms {
  private static final int RECENT_BITS = 16;
  private static final List<Column> COLUMNS =
      List.of(
          Column.MIN_DOWN,
          Column.MIN_UP,
          Column.MAX_DOWN,
          Column.MAX_UP,
          Column.WEIGHT,
          Column.GROUP,
          Column.PLAN);

  /**
   * What one row says, or all the rows of a customer so far.
   *
   * @param values for each of {@link #COLUMNS}, or {@code UNSET}; for a name, its number
   */
  record Said(List<Long> values, ServicePlan result) {}

  private final TableHeader header;
  private final TableOptions options;
  private final Catalog catalog;
  private final Problems problems;
  private final RateCells rates;
  private final Heading[] headings;
  private final long[] unitsBps;
  private final String[] cells;
  private final String[][] recentCells = new String[1 << RECENT_BITS][];
  private final Said[] recent = new Said[1 << RECENT_BITS];
  private final Map<List<Long>, Said> byValues = new HashMap<>();
  private final Map<String, Integer> numbersOfNames = new HashMap<>();
  private final List<String> names = new ArrayList<>();

  /** Whether the row in hand earned a message, which each row like it must earn too. */
  private boolean isRemarkable;

  RowTerms(
      CsvFile file, TableHeader header, TableOptions options, Catalog catalog, Problems problems) {
    this.header = header;
    this.options = options;
    this.catalog = catalog;
    this.problems = problems;
    rates = new RateCells(file, header.rates());
    headings =
        COLUMNS.stream()
            .map(header::get)
            .filter(Objects::nonNull)
            .distinct()
            .toArray(Heading[]::new);
    cells = new String[headings.length];
    unitsBps =
        file.headings().stream()
            .mapToLong(h -> h.unitBps() == RateText.NO_UNIT ? options.unitBps : h.unitBps())
            .toArray();
  }

  /** Takes a row of units below the header as part of it. */
  boolean takeUnits(TableRow row) {
    boolean hasUnits = false;
    for (Heading heading : header.rates()) {
      long unitBps = Column.heading(heading.index(), row.cell(heading)).unitBps();
      if (unitBps != RateText.NO_UNIT && row.cell(heading).chars().noneMatch(Character::isDigit)) {
        unitsBps[heading.index()] = unitBps;
        hasUnits = true;
      }
    }
    return hasUnits;
  }

  /**
   * Adds the row's terms to the customer's. Where both have a value, they must agree.
   *
   * @param advice ends the message if they do not
   */
  void read(TableRow row, Customer customer, Supplier<String> advice) {
    Said said = said(row);
    if (customer.said != null && !said.equals(customer.said)) {
      said = merge(row, customer, customer.said, said, advice);
    }
    customer.said = said;
    customer.terms = said.result();
  }

  private Said merge(
      TableRow row, Customer customer, Said before, Said said, Supplier<String> advice) {
    if (customer.linesThatSet == null) {
      customer.linesThatSet = new int[COLUMNS.size()];
      Arrays.fill(customer.linesThatSet, customer.origin.line());
    }
    List<Long> values = new ArrayList<>(before.values());
    Heading reported = null;
    for (int i = 0; i < COLUMNS.size(); i++) {
      long value = said.values().get(i);
      Heading heading = header.get(COLUMNS.get(i));
      if (value != UNSET && values.get(i) == UNSET) {
        values.set(i, value);
        customer.linesThatSet[i] = row.origin().line();
      } else if (value != UNSET && value != values.get(i) && heading != null) {
        var first = new Origin(row.origin().file(), customer.linesThatSet[i]);
        if (!heading.equals(reported)) {
          problems.error(
              row.origin(),
              () ->
                  "%s: %s has %s here, but another value at %s; make its rows agree%s"
                      .formatted(
                          heading.text(),
                          quote(customer.name),
                          quote(row.cell(heading)),
                          first,
                          advice.get()));
        }
        reported = heading;
      }
    }
    return byValues.computeIfAbsent(values, this::resolve);
  }

  private Said said(TableRow row) {
    int hash = 0;
    for (int i = 0; i < cells.length; i++) {
      cells[i] = row.cell(headings[i]);
      hash = 31 * hash + cells[i].hashCode();
    }
    int slot = (hash * 0x9e3779b9) >>> (Integer.SIZE - RECENT_BITS);
    if (recent[slot] != null && Arrays.equals(recentCells[slot], cells)) {
      return recent[slot];
    }
    isRemarkable = false;
    Said said = byValues.computeIfAbsent(values(row), this::resolve);
    if (!isRemarkable) {
      recentCells[slot] = cells.clone();
      recent[slot] = said;
    }
    return said;
  }

  private List<Long> values(TableRow row) {
    List<Long> values = new ArrayList<>(COLUMNS.size());
    Heading refused = null; // A column for both directions is read twice, and reported once.
    for (Column column : COLUMNS) {
      Heading heading = header.get(column);
      long value = UNSET;
      try {
        if (heading != null && !row.cell(heading).isEmpty() && !heading.equals(refused)) {
          value = value(column, heading, row);
        }
      } catch (BadInputException e) {
        String title = Objects.requireNonNull(heading).text();
        problems.error(row.origin(), () -> title + ": " + e.getMessage());
        refused = heading;
        isRemarkable = true;
      }
      values.add(value);
    }
    return values;
  }

  private Said resolve(List<Long> values) {
    long group = values.get(COLUMNS.indexOf(Column.GROUP));
    long planNumber = values.get(COLUMNS.indexOf(Column.PLAN));
    ServicePlan plan =
        planNumber == UNSET ? ServicePlan.NONE : catalog.plan(names.get((int) planNumber));
    var own =
        new ShareChange(
            new Rates(values.get(0), values.get(1)),
            new Rates(values.get(2), values.get(3)),
            values.get(4).intValue());
    String parent = group == UNSET ? plan.parent() : names.get((int) group);
    Share share = own.applyTo(plan.share());
    if (own.min().equals(ShareChange.NO_RATES)) {
      share = ShareChange.withMinWithinMax(share);
    }
    return new Said(values, new ServicePlan(parent, share, plan.treatment(), plan.terms()));
  }

  private long value(Column column, Heading heading, TableRow row) {
    String cell = row.cell(heading);
    boolean saysNothing = CellText.saysNothing(cell);
    return switch (column) {
      case WEIGHT -> saysNothing ? 1 : ShareKeys.WEIGHT.apply(CellText.plain(cell));
      case GROUP -> saysNothing ? UNSET : numberOf(cell);
      case PLAN -> saysNothing ? UNSET : plan(heading, row);
      default -> column.isMin() && saysNothing ? 0 : rateBps(column, heading, cell);
    };
  }

  private int numberOf(String name) {
    return numbersOfNames.computeIfAbsent(name, unused -> names.add(name) ? names.size() - 1 : 0);
  }

  /** A row with caps of its own does not depend on its plan, whose name may be only a remark. */
  private long plan(Heading heading, TableRow row) {
    String cell = row.cell(heading);
    Map<String, ServicePlan> plans = catalog.plans();
    List<String> alike =
        plans.containsKey(cell)
            ? List.of(cell)
            : plans.keySet().stream().filter(cell::equalsIgnoreCase).toList();
    if (alike.size() == 1) {
      return numberOf(alike.get(0));
    }
    String unknown = "there is no plan " + quote(cell) + Wording.hint(cell, plans.keySet());
    if (row.cell(header.get(Column.MAX_DOWN)).isEmpty()
        || row.cell(header.get(Column.MAX_UP)).isEmpty()
        || options.namesColumn(heading)) {
      throw new BadInputException(
          "%s%s it with its rates, as in plans.%s { max { down = 100mbit, up = 20mbit } }"
              .formatted(
                  unknown, unknown.endsWith("?") ? " Or add" : "; add", ConfigWriter.string(cell)));
    }
    isRemarkable = true;
    problems.warn(
        "rows whose plan is unknown",
        row.origin(),
        () -> "only this row's own rates count, as " + unknown);
    return UNSET;
  }

  private long rateBps(Column column, Heading heading, String cell) {
    boolean isForBoth =
        heading.equals(header.get(column.isMin() ? Column.MIN_DOWN : Column.MAX_DOWN))
            && heading.equals(header.get(column.isMin() ? Column.MIN_UP : Column.MAX_UP));
    List<String> halves = isForBoth ? RateCells.halves(cell) : List.of(cell);
    boolean isPair = halves.size() > 1;
    String rate = isPair ? halves.get(comesFirst(column, heading, cell) ? 0 : 1) : cell;
    boolean isRouterOs =
        HeadingHints.isRouterOs(heading) && (isPair || heading.text().contains("-"));
    long unitBps = unitsBps[heading.index()];
    if (unitBps == RateText.NO_UNIT && !isRouterOs && RateCells.isBare(rate) && !isZero(rate)) {
      throw new BadInputException(
          "%s has no unit; add one to the cell or the heading, or say which it is, as in %s"
              .formatted(quote(cell), options.lineWith("unit", likelyUnit(rate))));
    }
    long rateBps = rates.bps(rate, Math.max(1, unitBps));
    if (column.isMin() && rateBps == Rates.UNLIMITED_BPS) {
      throw new BadInputException("a minimum cannot be " + quote(cell) + "; leave the cell empty");
    }
    if (column.isMin() || rateBps > 0) {
      return rateBps;
    }
    if (!isRouterOs && !options.zeroIsUnlimited) {
      throw new BadInputException(
          "%s is ambiguous: no cap, or no service? Write unlimited or a rate, or say that 0 is no cap: %s"
              .formatted(quote(cell), options.lineWith("zero", "unlimited")));
    }
    return Rates.UNLIMITED_BPS;
  }

  private static boolean isZero(String number) {
    return CellText.plain(number).matches("\\+?[0.,' ]+([eE].*)?");
  }

  private static String likelyUnit(String number) {
    int digits = number.replaceAll("[.,]\\d{1,2}$|\\D", "").length();
    return digits <= 3 ? "mbit" : digits <= 6 ? "kbit" : "bit";
  }

  private boolean comesFirst(Column column, Heading heading, String cell) {
    Direction first =
        options.firstOfPair == null ? HeadingHints.firstOfPair(heading) : options.firstOfPair;
    if (first == null) {
      throw new BadInputException(
          "%s is two rates, and the heading does not say which is the download. If it is the first, write %s, and otherwise up/down"
              .formatted(quote(cell), options.lineWith("pairs", "down/up")));
    }
    return (first == Direction.DOWN) == (column == Column.MAX_DOWN || column == Column.MIN_DOWN);
  }
}
