package weir.schedule.order;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Each ordered structure against a plainer one, with keys on both sides of the wrap. */
class OrderingTest {
  private static final int NODES = 90;
  private static final long ORIGIN = Long.MAX_VALUE - 255;

  @Property(seed = "1", tries = 30)
  void aHeapOffersTheLeastKeyAndThenTheLowestNode(@ForAll long seed) {
    var random = new Random(seed);
    var heap = new Heap(random.nextInt(NODES), new int[NODES]);
    Map<Integer, Long> offsets = new LinkedHashMap<>();
    for (int step = 0; step < 1_000; step++) {
      int node = random.nextInt(NODES);
      if (random.nextInt(4) == 0) {
        heap.remove(node);
        offsets.remove(node);
      } else {
        offsets.put(node, random.nextLong(step / 2, step / 2 + 1 + random.nextInt(40)));
        heap.put(node, ORIGIN + offsets.get(node));
      }
      if (!offsets.isEmpty() && random.nextInt(4) == 0) {
        int least =
            first(offsets, Comparator.<Integer, Long>comparing(offsets::get).thenComparing(n -> n));
        assertThat(heap.topKey()).isEqualTo(ORIGIN + offsets.remove(least));
        assertThat(heap.pop()).isEqualTo(least);
      }
      assertThat(heap.isEmpty()).isEqualTo(offsets.isEmpty());
    }
  }

  @Property(seed = "2", tries = 30)
  void aRingOffersTheEarliestSlotAndThenTheFirstToCome(@ForAll long seed) {
    var random = new Random(seed);
    var ring = new CalendarQueue(3, new CalendarQueue.Links(NODES));
    Map<Integer, Long> slots = new LinkedHashMap<>();
    for (int step = 0; step < 1_000; step++) {
      int node = random.nextBoolean() || ring.isEmpty() ? random.nextInt(NODES) : ring.first();
      if (slots.remove(node) != null) {
        ring.remove(node);
      } else {
        long offset = random.nextLong(64 * 8);
        slots.put(node, offset / 8);
        ring.add(node, ORIGIN + offset);
      }
      assertThat(ring.isEmpty()).isEqualTo(slots.isEmpty());
      if (!slots.isEmpty()) {
        int earliest = first(slots, Comparator.comparing(slots::get));
        assertThat(ring.first()).isEqualTo(earliest);
        assertThat(ring.firstSlotStart()).isEqualTo(ORIGIN + 8 * slots.get(earliest));
      }
    }
  }

  private static int first(Map<Integer, Long> members, Comparator<Integer> order) {
    return members.keySet().stream().sorted(order).findFirst().orElseThrow();
  }

  @Property(seed = "1", tries = 10)
  void aSortedLineKeepsExactlyTheOrderOfAHeap(@ForAll long seed) {
    var random = new Random(seed);
    var heap = new Heap(NODES, new int[NODES]);
    var line = new NearlySortedQueue(random.nextInt(NODES), new int[NODES]);
    var lookahead = new Lookahead(1_024);
    long clock = Long.MAX_VALUE - 10_000;
    for (int step = 0; step < 20_000; step++) {
      boolean isInOrder = step / 1_000 % 2 == 0;
      int node = heap.isEmpty() || random.nextInt(4) == 0 ? random.nextInt(1, NODES) : heap.top();
      clock += random.nextInt(3);
      if (random.nextInt(8) == 0) {
        heap.remove(node);
        line.remove(node);
      } else {
        long key = clock + (isInOrder ? 50 : random.nextInt(200));
        heap.put(node, key);
        line.put(node, key);
      }
      line.foresee(lookahead, 1);
      lookahead.clear();

      assertThat(line.size()).isEqualTo(heap.size());
      assertThat(line.isDue(clock)).isEqualTo(heap.isDue(clock));
      if (!heap.isEmpty()) {
        assertThat(line.top()).isEqualTo(heap.top());
        assertThat(line.topKey()).isEqualTo(heap.topKey());
      }
    }
  }

  @Property(seed = "1", tries = 10)
  void aFewDeadlinesComeInTheOrderOfTheHeaps(@ForAll long seed) {
    var random = new Random(seed);
    int count = 1 + random.nextInt(LinearDeadlines.MOST);
    var heaps = new HeapDeadlines(count, new DeadlineQueue.Index(new int[NODES]));
    var few = new LinearDeadlines(count, new DeadlineQueue.Index(new int[NODES]));
    long clock = ORIGIN;
    for (int step = 0; step < 5_000; step++) {
      int node = 5 * random.nextInt(count);
      long start = clock + random.nextInt(20) - 5;
      long deadline = start + random.nextInt(10);
      int action = random.nextInt(4);
      clock += random.nextInt(2);
      for (DeadlineQueue queue : List.of(heaps, few)) {
        switch (action) {
          case 0 -> queue.remove(node);
          case 1 -> queue.admit(clock);
          default -> queue.put(node, start, deadline, clock);
        }
      }
      assertThat(describe(few)).isEqualTo(describe(heaps));
    }
  }

  private static String describe(DeadlineQueue queue) {
    return queue.isEmpty()
        + (queue.hasEligible() ? " first " + queue.first() + " by " + queue.firstDeadline() : "")
        + (queue.hasWaiting() ? " next at " + queue.nextStart() : "");
  }
}
