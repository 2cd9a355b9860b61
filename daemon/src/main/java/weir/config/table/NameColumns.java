package weir.config.table;

import static weir.policy.Wording.quote;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.table.Column.Heading;
import weir.config.table.Customers.Customer;

/**
 * Watches a table that has both an id and a name, of which only one names the sessions. An id of
 * the row splits a customer into several, and a name that two customers have makes them one.
 */
final class NameColumns {
  private static final int WATCHED_NAMES = 10_000;

  private final TableOptions options;
  private final Problems problems;
  private final Heading chosen;
  private final @Nullable Heading other;
  private final boolean isById;
  private final Map<String, String> idsByName = new HashMap<>();
  private boolean hasWarned;

  NameColumns(TableHeader header, TableOptions options, Problems problems) {
    this.options = options;
    this.problems = problems;
    chosen = Objects.requireNonNull(header.get(Column.NAME));
    isById = HeadingHints.isId(chosen) || chosen.key().startsWith("host");
    List<Heading> others =
        isById
            ? header.likely(Column.NAME)
            : header.unexplained().stream().filter(HeadingHints::isId).toList();
    other = others.isEmpty() || options.namesColumn(chosen) ? null : others.get(0);
  }

  void see(TableRow row, Customer customer) {
    if (other == null || hasWarned || row.cell(other).isEmpty()) {
      return;
    }
    String cell = row.cell(other);
    if (isById) {
      String id =
          idsByName.size() < WATCHED_NAMES ? idsByName.putIfAbsent(cell, customer.name) : null;
      if (chosen.key().equals("id") || (id != null && !id.equals(customer.name))) {
        warn(
            row,
            "%s looks like the customer's name, but %s names the sessions, each with rates of its own. To go by %1$s, write %s"
                .formatted(
                    quote(other.text()),
                    quote(chosen.text()),
                    options.lineWith(Column.NAME, other)));
      }
    } else if (customer.idHash == 0) {
      customer.idHash = cell.hashCode();
    } else if (customer.idHash != cell.hashCode() && !other.key().equals("id")) {
      warn(
          row,
          "%s has another %s at %s, but rows with one name are one customer%s"
              .formatted(quote(customer.name), other.text(), customer.origin, advice()));
    }
  }

  /** Ends a message about rows with one name that may be two customers. */
  String advice() {
    return other == null || isById
        ? ""
        : ". If they are two, go by the id: "
            + options.lineWith(Map.of(Column.NAME, List.of(other), Column.LABEL, List.of(chosen)));
  }

  private void warn(TableRow row, String message) {
    hasWarned = true;
    problems.warn("doubtful names", row.origin(), () -> message);
  }
}
