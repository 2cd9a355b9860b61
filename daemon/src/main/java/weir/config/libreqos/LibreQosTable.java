package weir.config.libreqos;

import static weir.policy.Wording.quote;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.Values;
import weir.config.check.AddressKey;
import weir.config.libreqos.LibreQosHeader.Field;
import weir.config.table.CellText;
import weir.config.table.Column.Heading;
import weir.config.table.CsvFile;
import weir.config.table.Customers;
import weir.config.table.Customers.Customer;
import weir.config.table.RateCells;
import weir.config.table.TableRow;
import weir.policy.BadInputException;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.ServicePlan;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Terms;
import weir.policy.Treatment;

/**
 * LibreQoS's {@code ShapedDevices.csv}, by LibreQoS's rules: a row is a device, the first row of a
 * circuit sets its terms, and what LibreQoS only warns of is a warning here.
 */
public final class LibreQosTable {
  private static final long MEGABIT_BPS = 1_000_000;
  private static final List<Field> RATES =
      List.of(Field.DOWNLOAD_MIN, Field.UPLOAD_MIN, Field.DOWNLOAD_MAX, Field.UPLOAD_MAX);
  private static final Pattern SQM =
      Pattern.compile("(cake|fq_codel|none)? ?(/ ?(cake|fq_codel|none)?)?");
  private static final Treatment NO_SQM =
      new Treatment(
          new Treatment.Queue(Treatment.QueueKind.FIFO, Duration.ZERO, 0), null, null, null);

  private record AddressOwner(String circuit, Selector address) {}

  private final CsvFile file;
  private final Problems problems;
  private final LibreQosHeader header;
  private final RateCells rates;
  private final Customers customers;
  private final Map<ServicePlan, ServicePlan> sharedTerms = new HashMap<>();
  private final Map<AddressKey, AddressOwner> ipv4Claims = new HashMap<>();

  public LibreQosTable(CsvFile file, Customers customers, Problems problems) {
    this.file = file;
    this.problems = problems;
    header = LibreQosHeader.of(file.headings());
    rates =
        new RateCells(file, RATES.stream().map(header::heading).filter(Objects::nonNull).toList());
    this.customers = customers;
    for (Field field : Field.values()) {
      if ((field == Field.CIRCUIT_ID || RATES.contains(field)) && !header.has(field)) {
        throw problems.fatal(
            file.headerOrigin(), "there is no " + header.title(field) + " column; add one");
      }
    }
    if (!file.hasKnownHeader() && !header.title(Field.DOWNLOAD_MAX).matches("(?s).*\\p{L}.*")) {
      throw problems.fatal(file.headerOrigin(), "this row is not a header; add one above it");
    }
  }

  public List<String> ignoredColumns() {
    return header.ignored();
  }

  public List<Session> read(LibreQosNetwork network) {
    file.forEachRow(false, problems, row -> readRow(row, header.forRow(row), network));
    return network.place(customers.sessions());
  }

  private void readRow(TableRow row, LibreQosHeader layout, LibreQosNetwork network) {
    if (layout.cell(row, Field.IPV4).isEmpty()
        && layout.cell(row, Field.IPV6).isEmpty()
        && layout.cell(row, Field.DEVICE_ID).isEmpty()
        && row.isTotals()) {
      return;
    }
    for (Field field : RATES) {
      if (row.width() <= layout.index(field)) {
        problems.error(
            row.origin(),
            () -> "the row ends before " + layout.title(field) + "; is the file cut off?");
        return;
      }
    }
    if (file.stopsIn(row)
        && layout.heading(Field.COMMENT) != null
        && row.width() == layout.index(Field.COMMENT)) {
      problems.error(row.origin(), "the file stops in the middle of this row; is it cut off?");
      return;
    }
    String name;
    try {
      name = Values.name(layout.cell(row, Field.CIRCUIT_ID));
    } catch (BadInputException e) {
      refuse(row, layout, Field.CIRCUIT_ID, e.getMessage());
      return;
    }
    Customer circuit = customers.named(name, row.origin());
    readTerms(row, layout, name, circuit, parent(row, layout, network));
    readAddresses(row, layout, Field.IPV4, name, circuit);
    readAddresses(row, layout, Field.IPV6, name, circuit);
  }

  private void readTerms(
      TableRow row, LibreQosHeader layout, String name, Customer circuit, @Nullable String parent) {
    var share =
        new Share(
            new Rates(rate(row, layout, Field.DOWNLOAD_MIN), rate(row, layout, Field.UPLOAD_MIN)),
            new Rates(rate(row, layout, Field.DOWNLOAD_MAX), rate(row, layout, Field.UPLOAD_MAX)),
            1);
    Treatment treatment = treatment(row, layout);
    if (circuit.origin.equals(row.origin())) {
      String label = layout.cell(row, Field.CIRCUIT_NAME);
      circuit.label = label.isEmpty() ? null : label;
      var terms = new ServicePlan(parent, share, treatment, Terms.NONE);
      circuit.terms = sharedTerms.computeIfAbsent(terms, Function.identity());
    } else if (!Objects.equals(parent, circuit.terms.parent())) {
      problems.error(
          row.origin(),
          () ->
              "circuit %s has another parent at %s; make its rows agree"
                  .formatted(quote(name), circuit.origin));
    } else if (!share.equals(circuit.terms.share())) {
      problems.warn(
          "rows whose rates differ from their circuit's",
          row.origin(),
          () ->
              "circuit %s has other rates at %s, and those count"
                  .formatted(quote(name), circuit.origin));
    }
  }

  private @Nullable String parent(TableRow row, LibreQosHeader layout, LibreQosNetwork network) {
    return network.nodeFor(
        layout.cell(row, Field.ANCHOR_NODE_ID),
        layout.cell(row, Field.PARENT_NODE_ID),
        layout.cell(row, Field.PARENT_NODE),
        row.origin());
  }

  private long rate(TableRow row, LibreQosHeader layout, Field field) {
    String cell = layout.cell(row, field);
    Heading heading = layout.heading(field);
    boolean hasUnit = heading != null && heading.unitBps() != RateText.NO_UNIT;
    try {
      long rateBps =
          cell.isEmpty()
              ? 0
              : rates.bps(cell, heading != null && hasUnit ? heading.unitBps() : MEGABIT_BPS);
      if (rateBps != 0 && rateBps != Rates.UNLIMITED_BPS) {
        return rateBps;
      }
      refuse(row, layout, field, quote(cell) + " is no rate to LibreQoS; write Mbit/s above 0");
    } catch (BadInputException e) {
      refuse(row, layout, field, e.getMessage());
    }
    return field == Field.DOWNLOAD_MIN || field == Field.UPLOAD_MIN ? 0 : Rates.UNLIMITED_BPS;
  }

  /** Weir's fq-codel stands for cake too. A session has one kind of queue for both directions. */
  private Treatment treatment(TableRow row, LibreQosHeader layout) {
    String sqm = layout.cell(row, Field.SQM).toLowerCase(Locale.ROOT);
    if (!sqm.isEmpty() && !SQM.matcher(sqm).matches()) {
      refuse(row, layout, Field.SQM, quote(sqm) + " is unknown; write cake, fq_codel or none");
    }
    return sqm.equals("none") || sqm.equals("none/none") ? NO_SQM : Treatment.DEFAULT;
  }

  private void readAddresses(
      TableRow row, LibreQosHeader layout, Field field, String name, Customer circuit) {
    for (String entry : CellText.entries(layout.cell(row, field))) {
      for (Selector.Ip address : addresses(row, layout, field, entry)) {
        if (address.prefix().isIpv6() || isFree(name, address)) {
          customers.add(circuit, address);
        }
      }
    }
  }

  private List<Selector.Ip> addresses(
      TableRow row, LibreQosHeader layout, Field field, String entry) {
    try {
      return CellText.addresses(entry, row.origin());
    } catch (BadInputException e) {
      refuse(row, layout, field, e.getMessage());
      return List.of();
    }
  }

  /** LibreQoS refuses an IPv6 address that two circuits have, but only warns of an IPv4 one. */
  private boolean isFree(String name, Selector.Ip address) {
    AddressOwner first =
        ipv4Claims.putIfAbsent(AddressKey.of(address), new AddressOwner(name, address));
    if (first != null && !first.circuit().equals(name)) {
      problems.warn(
          "addresses that two circuits have",
          address.origin(),
          () ->
              "the address %s of %s is also given to %s at %s, which keeps it"
                  .formatted(
                      address.prefix(),
                      quote(name),
                      quote(first.circuit()),
                      first.address().origin()));
    }
    return first == null;
  }

  private void refuse(TableRow row, LibreQosHeader layout, Field field, @Nullable String message) {
    problems.error(row.origin(), () -> layout.title(field) + ": " + message);
  }
}
