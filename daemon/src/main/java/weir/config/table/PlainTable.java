package weir.config.table;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.Values;
import weir.config.table.Column.Heading;
import weir.config.table.Customers.Customer;
import weir.policy.AddressText;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Prefix;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Selector.VlanId;
import weir.policy.Session;

/**
 * A table of customers from a spreadsheet or a billing system. Rows with one name are one customer:
 * their addresses add up, and in any other column they agree or are empty.
 */
final class PlainTable {
  private final CsvFile file;
  private final TableOptions options;
  private final Problems problems;
  private final TableHeader header;
  private final TableShape shape;
  private final RowTerms terms;
  private final NameColumns names;
  private final Supplier<String> nameAdvice;
  private final SharedCells shared;
  private final Supplier<Customers> newCustomers;
  private final boolean lendsAddresses;
  private final int nameColumn;
  private final List<Selector> selectors = new ArrayList<>();
  private Customers customers;
  private boolean hasRows;
  private boolean isSecondReading;

  PlainTable(
      CsvFile file,
      TableOptions options,
      RowDefaults defaults,
      Supplier<Customers> newCustomers,
      Problems problems) {
    this.file = file;
    lendsAddresses = defaults.lendsAddresses();
    this.newCustomers = newCustomers;
    this.options = options;
    this.problems = problems;
    header = new TableHeader(file, options, defaults, problems);
    shape = new TableShape(file, header, problems);
    terms = new RowTerms(file, header, options, defaults.catalog(), problems);
    names = new NameColumns(header, options, problems);
    nameAdvice = names::advice;
    nameColumn = Objects.requireNonNull(header.get(Column.NAME)).index();
    shared = new SharedCells(header, options);
    customers = newCustomers.get();
  }

  List<String> ignoredColumns() {
    return Stream.concat(
            header.ignored().stream().filter(heading -> !heading.equals(shared.inVlan())),
            shared.placeColumns().stream())
        .sorted(Comparator.comparingInt(Heading::index))
        .map(Heading::text)
        .toList();
  }

  List<Session> read() {
    long earlierErrors = problems.errorCount();
    shape.refuseRowsAboveHeader();
    file.forEachRow(true, problems, this::readRow);
    if (problems.errorCount() == earlierErrors && shared.changesReading(customers.sessions())) {
      isSecondReading = true;
      hasRows = false;
      customers = newCustomers.get();
      file.forEachRow(true, problems, this::readRow);
    }
    shared.warn(problems);
    if (problems.errorCount() == earlierErrors) {
      customers.sessions().forEach(this::checkComplete);
    }
    warnOfIgnoredColumns();
    return customers.sessions();
  }

  private void checkComplete(Session customer) {
    if (customer.selectors().isEmpty() && !lendsAddresses) {
      problems.error(
          customer.origin(),
          () -> quote(customer.name()) + " has no address; give it one, or remove the row");
    }
    boolean startsWithVlan =
        !customer.selectors().isEmpty() && customer.selectors().get(0) instanceof Selector.Vlan;
    if (startsWithVlan && TableRow.meansTotals(customer.name())) {
      problems.warn(
          "rows of totals",
          customer.origin(),
          () ->
              quote(customer.name())
                  + " looks like a sum of the rows, but is read as a customer with a VLAN");
    }
    if (header.get(Column.PLAN) != null
        && customer.terms().plan() == null
        && !header.hasCaps()
        && customer.share().max().equals(Rates.UNLIMITED)) {
      problems.warn(
          "customers with no plan",
          customer.origin(),
          () -> quote(customer.name()) + " has no plan, so nothing caps it");
    }
  }

  private void warnOfIgnoredColumns() {
    for (Column column : List.of(Column.IP, Column.IN_VLAN, Column.MIN)) {
      for (Heading heading : header.likely(column)) {
        List<Heading> all = new ArrayList<>(header.selectors());
        all.removeIf(used -> used.column() != column);
        all.add(heading);
        if (!options.columns.containsKey(column) && !heading.equals(shared.inVlan())) {
          problems.warn(
              "ignored columns",
              file.headerOrigin(),
              () ->
                  "the column %s is ignored. To have it count, write %s"
                      .formatted(quote(heading.text()), options.lineWith(Map.of(column, all))));
        }
      }
    }
  }

  private void readRow(TableRow row) {
    boolean isFirst = !hasRows;
    hasRows = true;
    boolean isNoCustomer =
        !hasSelector(row) && ((isFirst && terms.takeUnits(row)) || row.isTotals());
    if (isNoCustomer || !shape.accepts(row)) {
      return;
    }
    String name;
    try {
      name = Values.name(customers.nameIn(row, nameColumn));
    } catch (BadInputException e) {
      problems.error(row.origin(), e::getMessage);
      return;
    }
    Customer customer = customers.named(name, row.origin());
    readSelectors(row, customer);
    terms.read(row, customer, nameAdvice);
    names.see(row, customer);
    String label = row.cell(header.get(Column.LABEL));
    if (customer.label == null && !label.isEmpty()) {
      customer.label = label;
    }
  }

  private boolean hasSelector(TableRow row) {
    for (int i = 0; i < header.selectors().size(); i++) {
      if (!row.isEmpty(header.selectors().get(i).index())) {
        return true;
      }
    }
    return false;
  }

  private void readSelectors(TableRow row, Customer customer) {
    Heading inVlan = shared.inVlan();
    List<Selector> vlans =
        inVlan == null ? List.of() : List.copyOf(selectors(Column.VLAN, inVlan, row));
    int had = customer.selectorCount();
    for (int i = 0; i < header.selectors().size(); i++) {
      Heading heading = header.selectors().get(i);
      if (inVlan == null || heading.index() != inVlan.index()) {
        List<Selector> cell = selectors(heading.column(), heading, row);
        for (int j = 0; j < cell.size(); j++) {
          add(customer, heading, cell.get(j), vlans);
        }
      }
    }
    shared.endRow();
    if (customer.selectorCount() == had && header.selectors().contains(inVlan)) {
      vlans.forEach(vlan -> customers.add(customer, vlan));
    }
  }

  private void add(Customer customer, Heading heading, Selector selector, List<Selector> vlans) {
    if (!isSecondReading) {
      shared.see(heading, selector, customer.name);
    } else if (shared.isPlace(heading, selector)) {
      return;
    }
    if (vlans.isEmpty()) {
      customers.add(customer, selector);
    } else {
      vlans.forEach(vlan -> customers.add(customer, within(selector, (Selector.Vlan) vlan)));
    }
  }

  private static Selector within(Selector address, Selector.Vlan vlan) {
    VlanId id = vlan.id();
    if (address instanceof Selector.Ip ip) {
      return new Selector.Ip(ip.prefix(), id, ip.origin());
    }
    return address instanceof Selector.Mac mac
        ? new Selector.Mac(mac.address(), id, mac.origin())
        : address;
  }

  /** The list is reused for the next cell. */
  private List<Selector> selectors(@Nullable Column column, Heading heading, TableRow row) {
    selectors.clear();
    Origin origin = row.origin();
    Prefix host =
        column == Column.MAC || column == Column.VLAN ? null : row.ipv4Host(heading.index());
    if (host != null) {
      selectors.add(new Selector.Ip(host, origin));
      return selectors;
    }
    List<String> entries = CellText.entries(row.cell(heading));
    for (int i = 0; i < entries.size(); i++) {
      String entry = entries.get(i);
      try {
        if (column == Column.MAC) {
          selectors.add(new Selector.Mac(AddressText.mac(entry), origin));
        } else if (column == Column.VLAN) {
          selectors.add(new Selector.Vlan(AddressText.vlan(withoutFraction(entry)), origin));
        } else {
          addAddresses(entry, origin);
        }
      } catch (BadInputException e) {
        problems.error(origin, () -> heading.text() + ": " + e.getMessage());
      }
    }
    return selectors;
  }

  /** A column of numbers with a gap in it comes out of some tools as 10.0. No inner id is 0. */
  private static String withoutFraction(String vlan) {
    return vlan.endsWith(".0") ? vlan.substring(0, vlan.length() - 2) : vlan;
  }

  /** Address management writes a host with the length of its subnet, and billing a block. */
  private void addAddresses(String entry, Origin origin) {
    try {
      if (entry.indexOf('-') < 0) {
        selectors.add(new Selector.Ip(AddressText.prefix(entry), origin));
      } else {
        selectors.addAll(CellText.addresses(entry, origin));
      }
    } catch (BadInputException refusal) {
      if (!entry.matches("[^/-]+/\\d{1,3}")) {
        throw refusal;
      }
      Prefix host = AddressText.prefix(entry.substring(0, entry.indexOf('/')));
      int lengthBits = Integer.parseInt(entry.substring(entry.indexOf('/') + 1));
      if (lengthBits > host.addressBits()) {
        throw refusal;
      } else if (options.hostBits == null) {
        throw new BadInputException(
            "%s, or for every row: %s, or network"
                .formatted(refusal.getMessage(), options.lineWith("host-bits", "host")));
      }
      boolean isHost = options.hostBits == TableOptions.HostBits.HOST;
      selectors.add(new Selector.Ip(isHost ? host : host.withLength(lengthBits), origin));
    }
  }
}
