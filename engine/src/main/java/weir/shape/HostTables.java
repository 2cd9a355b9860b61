package weir.shape;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import weir.classify.HostTable;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Outline.HostPlaces;

/**
 * The {@link HostTable} of each per-host session, in one direction and under one plan. Which tables
 * it has never changes, and an {@link #edit} shares those that it does not touch.
 */
final class HostTables {
  private static final int PAGE_BITS = 10;
  private static final int PAGE_NODES = 1 << PAGE_BITS;
  private static final @Nullable HostTable[] BLANK = new HostTable[PAGE_NODES];

  private final Direction direction;
  private final long seed;
  private final List<HostTable> inOrder = new ArrayList<>();

  /** What the edit made anew for a session that had a table. */
  private final List<HostTable> replacements = new ArrayList<>();

  /** Sessions that the edit removed. Their tables tell where frames that must still move are. */
  private final List<Integer> removedNodes = new ArrayList<>();

  private @Nullable HostTable[][] pages = {};

  /** The function says how long an idle host keeps its place. */
  HostTables(Outline outline, Direction direction, long seed, ToLongFunction<HostPlaces> idle) {
    this.direction = direction;
    this.seed = seed;
    for (HostPlaces places : outline.hostPlaces()) {
      var table = new HostTable(places, direction, idle.applyAsLong(places), seed);
      set(places.sessionNode(), table, null);
      inOrder.add(table);
    }
  }

  private HostTables(HostTables base) {
    direction = base.direction;
    seed = base.seed;
    pages = base.pages.clone();
    base.removedNodes.forEach(node -> set(node, null, base));
  }

  /** The tables of an outline that is this one's, or one edit from it. */
  HostTables edit(Outline next, ToLongFunction<HostPlaces> idle) {
    int[] nodes =
        Arrays.stream(next.changedNodes()).filter(node -> differs(next, node, idle)).toArray();
    if (nodes.length == 0 && removedNodes.isEmpty()) {
      return this;
    }
    var edited = new HostTables(this);
    for (int node : nodes) {
      HostPlaces places = next.hostPlaces(node);
      if (places == null) {
        edited.removedNodes.add(node);
        continue;
      }
      var table = new HostTable(places, direction, idle.applyAsLong(places), seed);
      if (edited.get(node) != null) {
        edited.replacements.add(table);
      }
      edited.set(node, table, this);
    }
    next.hostPlaces().forEach(places -> edited.inOrder.add(edited.require(places.sessionNode())));
    return edited;
  }

  /** On the loop, as these take the place of those that they were edited from. */
  @SuppressWarnings("ReferenceEquality") // An edit that touches no table gives the same object.
  void takeOver(HostTables previous) {
    for (int i = 0; previous != this && i < replacements.size(); i++) {
      HostTable table = replacements.get(i);
      table.adopt(previous.require(table.places().sessionNode()));
    }
  }

  /** In the order of the outline's {@code hostPlaces}. Do not write to it. */
  List<HostTable> all() {
    return inOrder;
  }

  @Nullable HostTable get(int node) {
    int page = node >>> PAGE_BITS;
    return page < pages.length ? pages[page][node & (PAGE_NODES - 1)] : null;
  }

  private boolean differs(Outline next, int node, ToLongFunction<HostPlaces> idle) {
    HostPlaces places = next.hostPlaces(node);
    HostTable table = removedNodes.contains(node) ? null : get(node);
    if (places == null || table == null) {
      return places != null || table != null;
    }
    return !places.equals(table.places()) || idle.applyAsLong(places) != table.idleNanos();
  }

  private HostTable require(int node) {
    return Objects.requireNonNull(get(node));
  }

  private void set(int node, @Nullable HostTable table, @Nullable HostTables base) {
    int page = node >>> PAGE_BITS;
    if (page >= pages.length) {
      int length = pages.length;
      pages = Arrays.copyOf(pages, page + 1);
      Arrays.fill(pages, length, pages.length, BLANK);
    }
    if (pages[page] == BLANK
        || (base != null && page < base.pages.length && pages[page] == base.pages[page])) {
      pages[page] = pages[page].clone();
    }
    pages[page][node & (PAGE_NODES - 1)] = table;
  }
}
