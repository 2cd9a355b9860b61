package weir.config.table;

import static weir.policy.Wording.number;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.check.AddressKey;
import weir.config.check.StructureCheck;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Treatment;

/** The customers of one table, as its rows add to them. Equal values are held once. */
public final class Customers {
  /** A range of IPv6 addresses can take 250 prefixes, so the size of the file is no bound. */
  private static final int MAX_SELECTORS = 8 * Limits.MAX_SESSIONS;

  public static final class Customer {
    public final Origin origin;
    final List<Selector> selectors = new ArrayList<>(1);
    public @Nullable String label;
    public @Nullable String parent;
    public Share share = Share.DEFAULT;
    public Treatment treatment = Treatment.DEFAULT;

    private final int[] linesThatSet =
        new int[Column.MIN_UP.ordinal() - Column.GROUP.ordinal() + 1];

    private Customer(Origin origin) {
      this.origin = origin;
    }

    /** The first line to fill the column of a group, a weight or a rate; this one if none has. */
    int lineThatSet(Column column, int line) {
      int index = column.ordinal() - Column.GROUP.ordinal();
      if (linesThatSet[index] == 0) {
        linesThatSet[index] = line;
      }
      return linesThatSet[index];
    }
  }

  private final Problems problems;
  private final Map<String, Customer> byName = new LinkedHashMap<>();
  private final Map<Share, Share> shares = new HashMap<>();
  private final Map<String, String> parents = new HashMap<>();
  private int selectorCount;

  public Customers(Problems problems) {
    this.problems = problems;
  }

  /** The customer of this name, who is new if its origin is the one given. */
  public Customer named(String name, Origin origin) {
    Customer customer = byName.computeIfAbsent(name, unused -> new Customer(origin));
    if (byName.size() > Limits.MAX_SESSIONS) {
      throw problems.fatal(origin, StructureCheck.tooMany("sessions"));
    }
    return customer;
  }

  public void add(Customer customer, Selector selector) {
    if (++selectorCount > MAX_SELECTORS) {
      throw problems.fatal(
          selector.origin(), "more than the limit of " + number(MAX_SELECTORS) + " prefixes");
    }
    customer.selectors.add(selector);
  }

  public Share shared(Share share) {
    return shares.computeIfAbsent(share, Function.identity());
  }

  String shared(String parent) {
    return parents.computeIfAbsent(parent, Function.identity());
  }

  public List<Session> sessions() {
    List<Session> sessions = new ArrayList<>(byName.size());
    byName.forEach(
        (name, customer) ->
            sessions.add(
                new Session(
                    name,
                    customer.label,
                    customer.parent,
                    customer.share,
                    distinct(customer.selectors),
                    null,
                    customer.treatment,
                    customer.origin)));
    return sessions;
  }

  private static List<Selector> distinct(List<Selector> selectors) {
    if (selectors.size() > 1) {
      Set<AddressKey> seen = new HashSet<>();
      selectors.removeIf(selector -> !seen.add(AddressKey.of(selector)));
    }
    return selectors.size() == 1 ? List.of(selectors.get(0)) : List.copyOf(selectors);
  }
}
