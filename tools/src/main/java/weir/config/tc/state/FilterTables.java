package weir.config.tc.state;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.policy.Limits;

/** The filters of one qdisc and its classes, kept as the kernel keeps them. */
public final class FilterTables {
  /** Where the kernel starts to number what the operator does not. */
  private static final int FIRST_AUTOMATIC_ID = 0x800;

  private static final int FIRST_AUTOMATIC_PRIORITY = 49152;
  private static final int MOST_LINKS = 8;

  private final ImportNotes notes;
  private final Map<Integer, NavigableMap<Integer, Chain>> chainsByParent = new LinkedHashMap<>();
  private final NavigableMap<Integer, U32Table> tables = new TreeMap<>();
  private int steps;

  /** A filter with all that a packet must fit on the way to it. */
  public record Reached(FilterCondition condition, Filter filter) {}

  /** The words of a filter command that come before its kind. Zero and empty mean not given. */
  record FilterHead(int parent, int priority, String protocol, String handle) {}

  /** The filters of one priority. A u32 chain starts in a table; any other is a plain list. */
  private record Chain(
      String kind, String protocol, TreeSet<Integer> rootTables, Map<String, Filter> list) {}

  private static final class U32Table {
    final int divisor;
    final Map<Integer, NavigableMap<Integer, Filter>> buckets = new TreeMap<>();
    boolean isReached;

    U32Table(int divisor) {
      this.divisor = divisor;
    }
  }

  FilterTables(ImportNotes notes) {
    this.notes = notes;
  }

  void add(FilterHead head, String kind, CommandWords words) {
    var filter = new Filter(words.origin());
    String protocol = head.protocol().toLowerCase(Locale.ROOT);
    filter.condition = FilterCondition.ALWAYS.andProtocol(protocol);
    NavigableMap<Integer, Chain> chains = chains(head.parent());
    int priority = head.priority() > 0 ? head.priority() : automaticPriority(chains);
    Chain chain =
        chains.computeIfAbsent(
            priority, p -> new Chain(kind, protocol, new TreeSet<>(), new LinkedHashMap<>()));
    if (!chain.kind().equals(kind) || !chain.protocol().equals(protocol)) {
      notes.leftOut(
          words.origin(),
          "the kernel refuses this filter, so it is left out: prio %d already holds %s filters for protocol %s"
              .formatted(priority, chain.kind(), chain.protocol()));
    } else if (kind.equals("u32") && !words.hasNext()) {
      makeRoot(chain); // Scripts begin with this line, to have the table 800: to link from.
    } else if (kind.equals("u32")) {
      var handle =
          head.handle().isEmpty() ? U32.U32Handle.NONE : U32.U32Handle.parse(head.handle());
      addU32(chain, new U32(words, filter, handle, notes), words.isShown());
    } else {
      readOther(kind, head.handle(), words, filter);
      chain.list().put(head.handle().isEmpty() ? "#" + steps++ : head.handle(), filter);
    }
  }

  void delete(FilterHead head) {
    NavigableMap<Integer, Chain> chains = chains(head.parent());
    Chain chain = chains.get(head.priority());
    if (head.priority() == 0) {
      chains.values().forEach(this::forget);
      chains.clear();
    } else if (chain != null && head.handle().isEmpty()) {
      forget(chain);
      chains.remove(head.priority());
    } else if (chain != null && chain.kind().equals("u32")) {
      U32.U32Handle handle = U32.U32Handle.parse(head.handle());
      U32Table table = tables.get(handle.table());
      if (table != null) {
        table.buckets.getOrDefault(handle.bucket(), new TreeMap<>()).remove(handle.item());
      }
    } else if (chain != null) {
      chain.list().remove(head.handle());
    }
  }

  /** For the qdisc and each class that has filters: those that end a search, in the order tried. */
  public Map<Integer, List<Reached>> inOrder() {
    steps = 0;
    Map<Integer, List<Reached>> ordered = new HashMap<>();
    Set<Integer> takenRoots = new HashSet<>();
    chainsByParent.forEach(
        (parent, chains) -> {
          List<Reached> reached = new ArrayList<>();
          for (Chain chain : chains.values()) {
            // Classes that share a priority each show all its tables, which are numbered as made.
            chain.rootTables().stream()
                .filter(takenRoots::add)
                .findFirst()
                .ifPresent(root -> walk(root, 0, FilterCondition.ALWAYS, 0, reached));
            list(chain, reached);
          }
          ordered.put(parent, reached);
        });
    tables.forEach(this::noteIfUnreached);
    return ordered;
  }

  private NavigableMap<Integer, Chain> chains(int parent) {
    return chainsByParent.computeIfAbsent(parent, p -> new TreeMap<>());
  }

  private static int automaticPriority(NavigableMap<Integer, Chain> chains) {
    Integer lowest = chains.ceilingKey(0x8000);
    return lowest == null ? FIRST_AUTOMATIC_PRIORITY : lowest - 1;
  }

  private void forget(Chain chain) {
    for (int root : chain.rootTables()) {
      tables.put(root, new U32Table(1));
    }
  }

  private void readOther(String kind, String handle, CommandWords words, Filter filter) {
    if (kind.equals("flower")) {
      Flower.read(words, filter, notes);
      return;
    }
    boolean takesAll = kind.equals("matchall") || kind.equals("basic");
    while (words.hasNext()) {
      takesAll &= FilterAction.read(words.next(), words, filter, notes);
    }
    if (!takesAll) {
      filter.requireForeign(
          kind.equals("fw") ? "firewall mark " + handle : "a " + kind + " filter");
      if (!filter.isFinal()) {
        notes.leftOut(words.origin(), "a " + quote(kind) + " filter has no equivalent");
      }
    }
  }

  private void makeRoot(Chain chain) {
    if (chain.rootTables().isEmpty()) {
      chain.rootTables().add(newTable(0, 1));
    }
  }

  private void addU32(Chain chain, U32 command, boolean isShown) {
    if (!isShown) {
      makeRoot(chain);
    }
    U32.U32Handle place = command.place;
    if (command.divisor > 0) {
      int id = newTable(place.table(), command.divisor);
      if (isShown && id >= FIRST_AUTOMATIC_ID && command.divisor == 1) {
        chain.rootTables().add(id);
      }
      return;
    }
    boolean isInRoot = place.table() == 0 && !chain.rootTables().isEmpty();
    U32Table table = tables.get(isInRoot ? chain.rootTables().first() : place.table());
    int linked = command.filter.linkedTable;
    if (table == null || (!isShown && linked != Filter.NONE && !tables.containsKey(linked))) {
      throw new UnreadableException("this filter names a u32 table that has not been made");
    }
    MaskedField sample = command.sample;
    int bucket = sample == null ? place.bucket() : bucketOf(sample, table.divisor);
    NavigableMap<Integer, Filter> items =
        table.buckets.computeIfAbsent(bucket, b -> new TreeMap<>());
    int nextItem = Math.max(FIRST_AUTOMATIC_ID, items.isEmpty() ? 0 : items.lastKey() + 1);
    items.put(place.item() > 0 ? place.item() : nextItem, command.filter);
  }

  private int newTable(int givenId, int divisor) {
    int nextId = Math.max(FIRST_AUTOMATIC_ID, tables.isEmpty() ? 0 : tables.lastKey() + 1);
    int id = givenId > 0 ? givenId : nextId;
    tables.putIfAbsent(id, new U32Table(divisor));
    return id;
  }

  private static int bucketOf(MaskedField key, int divisor) {
    return key.isFree()
        ? 0
        : key.value().shiftRight(key.mask().getLowestSetBit()).intValue() & (divisor - 1);
  }

  /** Flower tries its masks in the order that it first saw them, each with all its filters. */
  private static void list(Chain chain, List<Reached> reached) {
    Map<List<Integer>, List<Filter>> byMask = new LinkedHashMap<>();
    for (Filter filter : chain.list().values()) {
      List<Integer> mask = chain.kind().equals("flower") ? filter.condition.shape() : List.of();
      byMask.computeIfAbsent(mask, m -> new ArrayList<>()).add(filter);
    }
    byMask.values().stream()
        .flatMap(List::stream)
        .filter(Filter::isFinal)
        .forEach(filter -> reached.add(new Reached(filter.condition, filter)));
  }

  private void walk(
      int tableId, int bucket, FilterCondition way, int links, List<Reached> reached) {
    U32Table table = tables.getOrDefault(tableId, new U32Table(1));
    table.isReached = true;
    for (Filter filter : table.buckets.getOrDefault(bucket, new TreeMap<>()).values()) {
      if (links > MOST_LINKS || ++steps > Limits.MAX_SESSIONS) {
        throw new UnreadableException(
            "the u32 tables link to each other in a circle, or in too many ways");
      }
      FilterCondition condition = way.and(filter.condition);
      if (filter.linkedTable != Filter.NONE && !condition.isImpossible()) {
        follow(filter, condition, links + 1, reached);
      }
      if (filter.isFinal()) {
        reached.add(new Reached(condition, filter));
      }
    }
  }

  /** A bucket's number is a condition too: it fixes the bits that were hashed. */
  private void follow(Filter link, FilterCondition way, int links, List<Reached> reached) {
    U32Table table = tables.getOrDefault(link.linkedTable, new U32Table(1));
    int shift = link.hashMask == 0 ? 0 : Long.numberOfTrailingZeros(link.hashMask);
    long mask = link.hashMask & ((long) (table.divisor - 1) << shift);
    for (int bucket : table.buckets.keySet()) {
      long value = (long) bucket << shift;
      FilterCondition hashed = way.and(link.hashOffset, MaskedField.of(4, value, mask));
      boolean canHash = (value & ~mask) == 0;
      walk(link.linkedTable, bucket, canHash ? hashed : FilterCondition.NEVER, links, reached);
    }
  }

  private void noteIfUnreached(int id, U32Table table) {
    if (!table.isReached) {
      String message = "no filter leads to the u32 table %x:, so its filters are left out";
      table.buckets.values().stream()
          .flatMap(items -> items.values().stream())
          .forEach(filter -> notes.leftOut(filter.origin, message.formatted(id)));
    }
  }
}
