package weir.config.table;

import static weir.policy.Wording.number;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;
import weir.config.EarlierRows;
import weir.config.Problems;
import weir.config.check.AddressKey;
import weir.config.check.StructureCheck;
import weir.policy.Limits;
import weir.policy.NameIndex;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.Selector;
import weir.policy.ServicePlan;
import weir.policy.Session;

/**
 * The customers of one table, as its rows add to them. There may be a million, so each becomes a
 * session as soon as a row names another, and is taken up again only if its name comes back.
 */
public final class Customers {
  /** A range of IPv6 addresses can take 250 prefixes, so the size of the file is no bound. */
  private static final int MAX_SELECTORS = 8 * Limits.MAX_SESSIONS;

  /** A customer whose rows are being read. The object may serve another after the next row. */
  public static final class Customer {
    public String name = "";
    public Origin origin = Origin.BUILT_IN;
    public @Nullable String label;

    /** Shared by all customers that have the same. */
    public ServicePlan terms = ServicePlan.NONE;

    RowTerms.@Nullable Said said;
    int @Nullable [] linesThatSet;
    int idHash;
    private final List<Selector> selectors = new ArrayList<>(2);

    /** What its row gave before a reload. Whatever is still the same is taken from it. */
    private @Nullable Session earlier;

    private Customer() {}

    int selectorCount() {
      return selectors.size();
    }

    private void become(String newName, Origin newOrigin, @Nullable Session newEarlier) {
      name = newName;
      origin = newOrigin;
      earlier = newEarlier;
      label = null;
      terms = ServicePlan.NONE;
      said = null;
      idHash = 0;
      selectors.clear();
    }

    private Session session() {
      Session was = earlier;
      boolean keepsSelectors = was != null && hasSelectors(was.selectors());
      if (was != null && keepsSelectors && hasAllElseOf(was)) {
        return was;
      }
      return new Session(
          name,
          label,
          terms.parent(),
          terms.share(),
          was != null && keepsSelectors ? was.selectors() : distinct(selectors),
          null,
          terms.treatment(),
          was != null ? was.origin() : origin,
          terms.terms());
    }

    private boolean hasSelectors(List<Selector> others) {
      boolean isSame = others.size() == selectors.size();
      for (int i = 0; isSame && i < others.size(); i++) {
        isSame = others.get(i).equals(selectors.get(i));
      }
      return isSame;
    }

    private boolean hasAllElseOf(Session was) {
      return was.name().equals(name)
          && was.perHost() == null
          && Objects.equals(was.label(), label)
          && Objects.equals(was.parent(), terms.parent())
          && was.share().equals(terms.share())
          && was.treatment().equals(terms.treatment())
          && was.terms().equals(terms.terms());
    }
  }

  private final Problems problems;
  private final ObjIntConsumer<Origin> heapGuard;
  private final EarlierRows earlierRows = new EarlierRows();
  private final List<Session> sessions;

  /** A customer's number is one more than its place in {@link #sessions}. */
  private final NameIndex numbers;

  private final IntFunction<String> names;

  // What a session does not tell of its rows, for when its name comes back.
  private final List<RowTerms.@Nullable Said> said;
  private int[] idHashes = {};

  /** By place, those that need more than that, or whose rows are scattered. */
  private final Map<Integer, Customer> unfinished = new HashMap<>();

  private Customer newest = new Customer();
  private boolean isNewestOpen;
  private int selectorCount;

  /** The guard is told of the addresses so far, now and then, and throws if they are too many. */
  Customers(int expectedCount, Problems problems, ObjIntConsumer<Origin> heapGuard) {
    this.heapGuard = heapGuard;
    this.problems = problems;
    sessions = new ArrayList<>(expectedCount);
    said = new ArrayList<>(expectedCount);
    numbers = new NameIndex(expectedCount);
    names = number -> sessions.get(number - 1).name();
  }

  /** The customer of this name, who is new if its origin is the one given. */
  public Customer named(String name, Origin origin) {
    if (isNewestOpen && newest.name.equals(name)) {
      return newest;
    }
    closeNewest();
    int known = numbers.putIfAbsent(name, sessions.size() + 1, names);
    if (known != Outline.NO_NODE) {
      return unfinished.computeIfAbsent(known - 1, this::reopen);
    }
    if (sessions.size() == Limits.MAX_SESSIONS) {
      throw problems.fatal(origin, StructureCheck.tooMany("sessions"));
    }
    newest.become(name, origin, earlierRows.at(origin));
    isNewestOpen = true;
    return newest;
  }

  public void add(Customer customer, Selector selector) {
    if (++selectorCount > MAX_SELECTORS) {
      throw problems.fatal(
          selector.origin(), "more than the limit of " + number(MAX_SELECTORS) + " prefixes");
    }
    if (selectorCount % 4_096 == 0) {
      heapGuard.accept(selector.origin(), selectorCount);
    }
    customer.selectors.add(selector);
  }

  /** Ends the reading. */
  public List<Session> sessions() {
    closeNewest();
    unfinished.forEach((place, customer) -> sessions.set(place, customer.session()));
    unfinished.clear();
    return sessions;
  }

  /** The text of a cell that holds a name. It is copied only if it is new since the last reload. */
  String nameIn(TableRow row, int column) {
    Session earlier = earlierRows.at(row.origin());
    return earlier != null && row.holds(column, earlier.name()) ? earlier.name() : row.cell(column);
  }

  private void closeNewest() {
    if (!isNewestOpen) {
      return;
    }
    isNewestOpen = false;
    int place = sessions.size();
    sessions.add(newest.session());
    said.add(newest.said);
    if (newest.idHash != 0) {
      idHashes = place < idHashes.length ? idHashes : Arrays.copyOf(idHashes, 2 * place + 1);
      idHashes[place] = newest.idHash;
    }
    if (newest.linesThatSet != null) {
      unfinished.put(place, newest);
      newest = new Customer();
    }
  }

  private Customer reopen(int place) {
    Session session = sessions.get(place);
    var customer = new Customer();
    customer.become(session.name(), session.origin(), null);
    customer.label = session.label();
    customer.terms =
        new ServicePlan(session.parent(), session.share(), session.treatment(), session.terms());
    customer.said = said.get(place);
    customer.idHash = place < idHashes.length ? idHashes[place] : 0;
    customer.selectors.addAll(session.selectors());
    return customer;
  }

  private static List<Selector> distinct(List<Selector> selectors) {
    if (selectors.size() == 1) {
      return List.of(selectors.get(0));
    }
    if (selectors.size() == 2
        && !AddressKey.of(selectors.get(0)).equals(AddressKey.of(selectors.get(1)))) {
      return List.of(selectors.get(0), selectors.get(1));
    }
    Set<AddressKey> seen = new HashSet<>();
    List<Selector> distinct = new ArrayList<>(selectors);
    distinct.removeIf(selector -> !seen.add(AddressKey.of(selector)));
    return List.copyOf(distinct);
  }
}
