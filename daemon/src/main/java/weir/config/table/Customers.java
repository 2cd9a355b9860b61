package weir.config.table;

import static weir.policy.Wording.number;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;
import weir.config.EarlierRows;
import weir.config.Problems;
import weir.config.check.AddressKey;
import weir.config.check.StructureCheck;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.Selector;
import weir.policy.ServicePlan;
import weir.policy.Session;

/** The customers of one table, as its rows add to them. */
public final class Customers {
  /** A range of IPv6 addresses can take 250 prefixes, so the size of the file is no bound. */
  private static final int MAX_SELECTORS = 8 * Limits.MAX_SESSIONS;

  /** There may be a million, so what only a customer of many rows needs is made on demand. */
  public static final class Customer {
    public final String name;
    public final Origin origin;
    public @Nullable String label;

    /** Shared by all customers that have the same. */
    public ServicePlan terms = ServicePlan.NONE;

    RowTerms.@Nullable Said said;
    int @Nullable [] linesThatSet;
    int idHash;

    /** Immutable up to two, which the session then keeps as it is. */
    private List<Selector> selectors = List.of();

    /** What its row gave before a reload. Whatever is still the same is taken from it. */
    private final @Nullable Session earlier;

    private Customer(String name, Origin origin, @Nullable Session earlier) {
      this.earlier = earlier;
      this.name = earlier != null && earlier.name().equals(name) ? earlier.name() : name;
      this.origin = earlier != null ? earlier.origin() : origin;
    }

    List<Selector> selectors() {
      return selectors;
    }
  }

  private final Problems problems;
  private final ObjIntConsumer<Origin> heapGuard;
  private final Map<String, Customer> byName = new HashMap<>();
  private final List<Customer> inOrder = new ArrayList<>();
  private final EarlierRows earlierRows = new EarlierRows();
  private int selectorCount;

  /** The guard is told of the addresses so far, now and then, and throws if they are too many. */
  Customers(Problems problems, ObjIntConsumer<Origin> heapGuard) {
    this.heapGuard = heapGuard;
    this.problems = problems;
  }

  /** The customer of this name, who is new if its origin is the one given. */
  public Customer named(String name, Origin origin) {
    var customer = new Customer(name, origin, earlierRows.at(origin));
    Customer known = byName.putIfAbsent(customer.name, customer);
    if (known != null) {
      return known;
    }
    if (byName.size() > Limits.MAX_SESSIONS) {
      throw problems.fatal(origin, StructureCheck.tooMany("sessions"));
    }
    inOrder.add(customer);
    return customer;
  }

  public void add(Customer customer, Selector selector) {
    if (++selectorCount > MAX_SELECTORS) {
      throw problems.fatal(
          selector.origin(), "more than the limit of " + number(MAX_SELECTORS) + " prefixes");
    }
    if (selectorCount % 4_096 == 0) {
      heapGuard.accept(selector.origin(), selectorCount);
    }
    List<Selector> had = customer.selectors;
    if (had.size() < 2) {
      customer.selectors = had.isEmpty() ? List.of(selector) : List.of(had.get(0), selector);
      if (customer.earlier != null && customer.earlier.selectors().equals(customer.selectors)) {
        customer.selectors = customer.earlier.selectors();
      }
    } else {
      customer.selectors = had.size() == 2 ? new ArrayList<>(had) : had;
      customer.selectors.add(selector);
    }
  }

  List<Customer> list() {
    return inOrder;
  }

  public List<Session> sessions() {
    List<Session> sessions = new ArrayList<>(inOrder.size());
    for (Customer customer : inOrder) {
      ServicePlan terms = customer.terms;
      var session =
          new Session(
              customer.name,
              customer.label,
              terms.parent(),
              terms.share(),
              distinct(customer.selectors),
              null,
              terms.treatment(),
              customer.origin,
              terms.terms());
      sessions.add(session.equals(customer.earlier) ? customer.earlier : session);
    }
    return sessions;
  }

  private static List<Selector> distinct(List<Selector> selectors) {
    if (selectors.size() < 2) {
      return selectors;
    }
    Set<AddressKey> seen = new HashSet<>();
    List<Selector> distinct = new ArrayList<>(selectors);
    distinct.removeIf(selector -> !seen.add(AddressKey.of(selector)));
    return List.copyOf(distinct);
  }
}
