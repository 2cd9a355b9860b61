package weir.simulate.reference;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A FIFO queue for each flow, and a plain scan of their heads. */
final class FlowQueues {
  private final List<ArrayDeque<Packet>> queues;
  private final BitSet backlogged = new BitSet();

  FlowQueues(int flows) {
    queues = Stream.generate(() -> new ArrayDeque<Packet>()).limit(flows).toList();
  }

  void add(Packet packet) {
    queues.get(packet.flow).add(packet);
    backlogged.set(packet.flow);
  }

  boolean isEmpty() {
    return backlogged.isEmpty();
  }

  boolean isBacklogged(int flow) {
    return backlogged.get(flow);
  }

  /** The head of a backlogged flow. */
  Packet head(int flow) {
    return queues.get(flow).element();
  }

  Packet remove(int flow) {
    Packet head = queues.get(flow).remove();
    backlogged.set(flow, !queues.get(flow).isEmpty());
    return head;
  }

  /** Of the heads that qualify, the one with the least key. */
  @Nullable Packet least(Predicate<Packet> qualifies, ToDoubleFunction<Packet> key) {
    Packet best = null;
    double bestKey = 0;
    for (int flow = backlogged.nextSetBit(0); flow >= 0; flow = backlogged.nextSetBit(flow + 1)) {
      Packet head = head(flow);
      if (qualifies.test(head)) {
        double headKey = key.applyAsDouble(head);
        if (best == null || Ties.isBefore(headKey, bestKey)) {
          best = head;
          bestKey = headKey;
        }
      }
    }
    return best;
  }

  @Nullable Packet removeLeast(Predicate<Packet> qualifies, ToDoubleFunction<Packet> key) {
    Packet best = least(qualifies, key);
    return best == null ? null : remove(best.flow);
  }

  /** The least key of any head, or infinity. */
  double leastKey(ToDoubleFunction<Packet> key) {
    Packet best = least(head -> true, key);
    return best == null ? Double.POSITIVE_INFINITY : key.applyAsDouble(best);
  }
}
