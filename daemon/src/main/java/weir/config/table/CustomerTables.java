package weir.config.table;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import weir.config.Config;
import weir.config.HeapBudget;
import weir.config.Hocon;
import weir.config.Problems;
import weir.config.Section;
import weir.config.TextFile;
import weir.config.libreqos.LibreQosHeader;
import weir.config.libreqos.LibreQosNetwork;
import weir.config.libreqos.LibreQosTable;
import weir.policy.Catalog;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.Session;

/** The tables that {@code customers} names, each read in the way that its header asks for. */
public final class CustomerTables {
  private final Problems problems;
  private final HeapBudget heap = new HeapBudget();
  private List<Session> sessions = new ArrayList<>();
  private final List<Config.Table> summaries = new ArrayList<>();
  private final Map<Path, Origin> mentions = new HashMap<>();
  private final Map<Path, LibreQosNetwork> networks = new HashMap<>();
  private final List<Group> groups = new ArrayList<>();
  private long earlierAddresses;

  /** A table, and the line of the configuration that names it. */
  public record TableReference(Path file, Origin origin) {
    public TableReference(String written, Origin origin) {
      this(Hocon.resolve(origin, written), origin);
    }
  }

  public CustomerTables(Problems problems) {
    this.problems = problems;
  }

  public List<Session> sessions() {
    return sessions;
  }

  public List<Group> groups() {
    return groups;
  }

  public List<Config.Table> summaries() {
    return List.copyOf(summaries);
  }

  /** Reads the tables under {@code customers}. {@link RowDefaults} explains the rest. */
  public void read(Section top, Catalog catalog, boolean hasOwnPlans, boolean lendsAddresses) {
    var defaults = new RowDefaults(catalog, hasOwnPlans, lendsAddresses);
    List<TableOptions> tables =
        top.valuesOrObjects("customers", TableOptions::new, TableOptions::read);
    for (TableOptions table : tables) {
      table.isOnlyTable = tables.size() == 1;
      read(table, defaults);
    }
  }

  public void read(TableReference mention) {
    var options = new TableOptions(mention.file(), mention.file().toString(), mention.origin());
    read(options, RowDefaults.NONE);
  }

  private void read(TableOptions options, RowDefaults defaults) {
    Path file = options.file;
    Origin earlier = mentions.putIfAbsent(file.toAbsolutePath().normalize(), options.origin);
    if (earlier != null) {
      problems.error(options.origin, file + " is also named at " + earlier + "; name it once");
      return;
    }
    if (!TextFile.isFile(file)) {
      // A pipe is refused too: a reload would wait on it for ever.
      problems.error(options.origin, "customers: there is no file " + file);
      return;
    }
    heap.admitTable(file);
    var csv = new CsvFile(options, TextFile.readLarge(file, problems), problems);
    long earlierErrors = problems.errorCount();
    List<Session> customers;
    List<String> ignoredColumns;
    if (options.isBare() && LibreQosHeader.fits(csv, file)) {
      var table = new LibreQosTable(csv, newCustomers(), problems);
      Path beside = LibreQosNetwork.beside(file);
      boolean isNewNetwork = !networks.containsKey(beside);
      LibreQosNetwork network =
          networks.computeIfAbsent(beside, json -> LibreQosNetwork.read(json, problems));
      customers = table.read(network);
      ignoredColumns = table.ignoredColumns();
      groups.addAll(isNewNetwork ? network.groups() : List.of());
    } else {
      var table = new PlainTable(csv, options, defaults, this::newCustomers, problems);
      customers = table.read();
      ignoredColumns = table.ignoredColumns();
    }
    if (customers.isEmpty() && problems.errorCount() == earlierErrors) {
      problems.warn(
          "empty tables",
          csv.headerOrigin(),
          () -> "the table has a header but no customers; did its export fail?");
    }
    if (sessions.isEmpty()) {
      sessions = customers;
    } else {
      sessions.addAll(customers);
    }
    customers.forEach(customer -> earlierAddresses += customer.selectors().size());
    summaries.add(new Config.Table(file.toString(), customers.size(), ignoredColumns));
  }

  private Customers newCustomers() {
    return new Customers(
        heap.lastTableRows(),
        problems,
        (row, addresses) -> heap.admitAddresses(row, earlierAddresses + addresses));
  }
}
