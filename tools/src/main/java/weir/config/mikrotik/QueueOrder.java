package weir.config.mikrotik;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import weir.config.check.AddressKey;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Prefix;
import weir.policy.Selector;

/**
 * Which queues may take a prefix's traffic. RouterOS gives it to the first that fits and whose time
 * it is, where Weir goes by the longest prefix.
 */
final class QueueOrder {
  private static final int MOST_WINDOWS = 32;

  private final Map<AddressKey, List<SimpleQueue>> byTarget = new HashMap<>();
  private final NavigableSet<Integer> lengths = new TreeSet<>();

  /** Takes the queues in the order tried. */
  QueueOrder(List<SimpleQueue> queues) {
    for (SimpleQueue queue : queues) {
      for (Prefix target : queue.remotes.isEmpty() ? queue.targets : List.<Prefix>of()) {
        lengths.add(target.lengthBits());
        List<SimpleQueue> same =
            byTarget.computeIfAbsent(key(target), unused -> new ArrayList<>(1));
        SimpleQueue last = same.isEmpty() ? null : same.get(same.size() - 1);
        if (last == null || (last.window != null && last.rank != queue.rank)) {
          same.add(queue);
        }
      }
    }
  }

  /** The timed queues that come first, and then the first that always counts, if there is one. */
  List<SimpleQueue> takers(Prefix prefix) {
    List<SimpleQueue> takers = new ArrayList<>(1);
    for (int length : lengths) {
      if (length <= prefix.lengthBits()) {
        takers.addAll(byTarget.getOrDefault(key(prefix.withLength(length)), List.of()));
      }
    }
    if (takers.size() < 2) {
      return takers;
    }
    takers.sort(Comparator.comparingInt(queue -> queue.rank));
    int timed = 0;
    while (timed < takers.size() && takers.get(timed).window != null) {
      if (++timed > MOST_WINDOWS) {
        throw new BadInputException(
            takers.get(timed - 1).origin,
            "more than the limit of " + MOST_WINDOWS + " timed queues take " + prefix);
      }
    }
    return takers.stream().limit(timed + 1L).distinct().toList();
  }

  static AddressKey key(Prefix prefix) {
    return AddressKey.of(new Selector.Ip(prefix, Origin.BUILT_IN));
  }
}
