package weir.config.table;

import static weir.policy.Wording.quote;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.Values;
import weir.config.keys.ShareKeys;
import weir.config.table.Column.Heading;
import weir.config.table.CsvFile.Row;
import weir.config.table.Customers.Customer;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;

/**
 * A table of customers from a spreadsheet or a billing system. Rows with one name are one customer:
 * their addresses add up, and in any other column they agree or are empty.
 */
final class PlainTable {
  private final CsvFile file;
  private final Problems problems;
  private final TableHeader header;
  private final TableShape shape;
  private final RateCells rates;
  private final Customers customers;
  private final Map<String, Integer> weights = new HashMap<>();
  private final long[] unitsBps;

  private boolean hasRows;

  PlainTable(CsvFile file, Problems problems) {
    this.file = file;
    this.problems = problems;
    header = new TableHeader(file, problems);
    shape = new TableShape(file, header, problems);
    rates = new RateCells(file, header.rates());
    customers = new Customers(problems);
    unitsBps = file.headings().stream().mapToLong(Heading::unitBps).toArray();
  }

  List<String> ignoredColumns() {
    return header.ignored();
  }

  List<Session> read() {
    long earlierErrors = problems.errorCount();
    shape.refuseRowsAboveHeader();
    file.forEachRow(true, problems, this::readRow);
    List<Session> sessions = customers.sessions();
    boolean everyRowWasRead = problems.errorCount() == earlierErrors;
    for (Session session : sessions) {
      if (everyRowWasRead && session.selectors().isEmpty()) {
        problems.error(
            session.origin(),
            () -> quote(session.name()) + " has no address; give it one, or remove the row");
      }
    }
    return sessions;
  }

  private void readRow(Row row) {
    boolean isFirst = !hasRows;
    hasRows = true;
    boolean isNoCustomer = !hasSelector(row) && ((isFirst && takeUnits(row)) || row.isTotals());
    if (isNoCustomer || !shape.accepts(row)) {
      return;
    }
    String name;
    try {
      name = Values.name(row.cell(header.get(Column.NAME)));
    } catch (BadInputException e) {
      problems.error(row.origin(), e::getMessage);
      return;
    }
    Customer customer = customers.named(name, row.origin());
    for (Heading heading : header.selectors()) {
      for (String entry : CellText.entries(row.cell(heading))) {
        for (Selector selector : selectors(heading, entry, row.origin())) {
          customers.add(customer, selector);
        }
      }
    }
    readTerms(row, name, customer);
    String label = row.cell(header.get(Column.LABEL));
    if (customer.label == null && !label.isEmpty()) {
      customer.label = label;
    }
  }

  private boolean hasSelector(Row row) {
    for (Heading heading : header.selectors()) {
      if (!row.cell(heading).isEmpty()) {
        return true;
      }
    }
    return false;
  }

  /** Takes a row of units below the header as part of it. */
  private boolean takeUnits(Row row) {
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

  private List<? extends Selector> selectors(Heading heading, String entry, Origin origin) {
    try {
      if (heading.column() == Column.MAC) {
        return List.of(new Selector.Mac(AddressText.mac(entry), origin));
      }
      return heading.column() == Column.VLAN
          ? List.of(new Selector.Vlan(AddressText.vlan(entry), origin))
          : CellText.addresses(entry, origin);
    } catch (BadInputException e) {
      problems.error(origin, () -> heading.text() + ": " + e.getMessage());
      return List.of();
    }
  }

  private void readTerms(Row row, String name, Customer customer) {
    Share had = customer.share;
    var terms = new RowRates(row, name, customer);
    customer.share =
        customers.shared(
            new Share(
                new Rates(
                    terms.merge(Column.MIN_DOWN, had.min().downBps()),
                    terms.merge(Column.MIN_UP, had.min().upBps())),
                new Rates(
                    terms.merge(Column.MAX_DOWN, had.max().downBps()),
                    terms.merge(Column.MAX_UP, had.max().upBps())),
                (int) terms.merge(Column.WEIGHT, had.weight())));
    String group = row.cell(header.get(Column.GROUP));
    if (!CellText.saysNothing(group) && terms.agrees(Column.GROUP, group.equals(customer.parent))) {
      customer.parent = customers.shared(group);
    }
  }

  private long value(Column column, Heading heading, String cell) {
    if (column == Column.WEIGHT) {
      return CellText.saysNothing(cell)
          ? 1
          : weights.computeIfAbsent(CellText.plain(cell), ShareKeys.WEIGHT);
    }
    if (column.isMin() && CellText.saysNothing(cell)) {
      return 0;
    }
    long rateBps = rates.bps(cell, unitsBps[heading.index()]);
    if (column.isMin() && rateBps == Rates.UNLIMITED_BPS) {
      throw new BadInputException("a minimum cannot be " + quote(cell) + "; leave the cell empty");
    }
    if (!column.isMin() && rateBps == 0) {
      throw new BadInputException(
          quote(cell) + " is ambiguous: no cap, or no service? Write unlimited, or a rate");
    }
    return rateBps;
  }

  /** One row's say on a customer's rates, weight and group. */
  private final class RowRates {
    private final Row row;
    private final String name;
    private final Customer customer;

    /** A column for both directions is read twice, and reported once. */
    private @Nullable Heading lastReported;

    RowRates(Row row, String name, Customer customer) {
      this.row = row;
      this.name = name;
      this.customer = customer;
    }

    long merge(Column column, long before) {
      Heading heading = header.get(column);
      if (heading == null || row.cell(heading).isEmpty()) {
        return before;
      }
      try {
        long value = value(column, heading, row.cell(heading));
        return agrees(column, value == before) ? value : before;
      } catch (BadInputException e) {
        report(heading, e.getMessage());
        return before;
      }
    }

    /** Whether the row may set the column: as the first to do so, or to the same value. */
    boolean agrees(Column column, boolean isSame) {
      int firstLine = customer.lineThatSet(column, row.origin().line());
      Heading heading = header.get(column);
      if (firstLine == row.origin().line() || isSame || heading == null) {
        return true;
      }
      report(
          heading,
          "%s has %s here, but another value at %s; make its rows agree"
              .formatted(
                  quote(name),
                  quote(row.cell(heading)),
                  new Origin(row.origin().file(), firstLine)));
      return false;
    }

    private void report(Heading heading, @Nullable String message) {
      if (!heading.equals(lastReported)) {
        problems.error(row.origin(), () -> heading.text() + ": " + message);
      }
      lastReported = heading;
    }
  }
}
