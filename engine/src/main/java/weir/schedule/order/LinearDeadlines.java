package weir.schedule.order;

import java.util.function.Consumer;

/**
 * A {@link DeadlineQueue} for a few nodes, which looks at them all. Unlike a heap, that takes no
 * branch that depends on their order.
 */
final class LinearDeadlines implements DeadlineQueue {
  static final int MOST = 16;

  private final Index index;
  private final int[] places;
  private final int[] nodes;
  private final long[] starts;
  private final long[] deadlines;

  // A bit for each place.
  private int members;
  private int eligible;

  LinearDeadlines(int capacity, Index index) {
    this.index = index;
    places = index.positions;
    nodes = new int[capacity];
    starts = new long[capacity];
    deadlines = new long[capacity];
  }

  @Override
  public void reserve(int count, Steps steps, Consumer<DeadlineQueue> replace) {
    if (count > nodes.length) {
      DeadlineQueue larger = DeadlineQueue.of(count, index);
      steps.add(nowNanos -> replace.accept(movedTo(larger)));
    }
  }

  @Override
  public boolean isEmpty() {
    return members == 0;
  }

  @Override
  public boolean hasEligible() {
    return eligible != 0;
  }

  @Override
  public boolean hasWaiting() {
    return members != eligible;
  }

  @Override
  public int first() {
    return nodes[least(deadlines, eligible)];
  }

  @Override
  public long firstDeadline() {
    return deadlines[least(deadlines, eligible)];
  }

  @Override
  public long nextStart() {
    return starts[least(starts, members & ~eligible)];
  }

  @Override
  public void put(int node, long start, long deadline, long clock) {
    int place = contains(node) ? places[node] : Integer.numberOfTrailingZeros(~members);
    places[node] = place;
    nodes[place] = node;
    starts[place] = start;
    deadlines[place] = deadline;
    members |= 1 << place;
    eligible = (eligible & ~(1 << place)) | startedBit(place, clock);
  }

  @Override
  public void remove(int node) {
    if (contains(node)) {
      members &= ~(1 << places[node]);
      eligible &= members;
    }
  }

  @Override
  public boolean admit(long clock) {
    int started = 0;
    for (int rest = members & ~eligible; rest != 0; rest &= rest - 1) {
      started |= startedBit(Integer.numberOfTrailingZeros(rest), clock);
    }
    eligible |= started;
    return true;
  }

  private DeadlineQueue movedTo(DeadlineQueue larger) {
    for (int rest = members; rest != 0; rest &= rest - 1) {
      int place = Integer.numberOfTrailingZeros(rest);
      long clock = (eligible & 1 << place) != 0 ? starts[place] : starts[place] - 1;
      larger.put(nodes[place], starts[place], deadlines[place], clock);
    }
    return larger;
  }

  private boolean contains(int node) {
    int place = places[node];
    return place < nodes.length && nodes[place] == node && (members & 1 << place) != 0;
  }

  private int startedBit(int place, long clock) {
    return (int) (~(clock - starts[place]) >>> 63) << place;
  }

  /** The place of the least key among some, of which there is at least one. */
  private int least(long[] keys, int among) {
    int best = Integer.numberOfTrailingZeros(among);
    long bestKey = keys[best];
    int bestNode = nodes[best];
    for (int rest = among & (among - 1); rest != 0; rest &= rest - 1) {
      int place = Integer.numberOfTrailingZeros(rest);
      long isLess = Heap.order(keys[place], nodes[place], bestKey, bestNode) >> 63;
      bestKey ^= (bestKey ^ keys[place]) & isLess;
      bestNode ^= (bestNode ^ nodes[place]) & (int) isLess;
      best ^= (best ^ place) & (int) isLess;
    }
    return best;
  }
}
