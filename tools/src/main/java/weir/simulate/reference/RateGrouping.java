package weir.simulate.reference;

import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Single-rate and dual-rate grouping as published (Wei, Yang, Ansari and Papavassiliou, "Cell-based
 * Schedulers with Dual-rate Grouping"): WF2Q+ over the heads of one FIFO for each class rate.
 *
 * <p>A flow that changes class has its tag pulled or pushed to fit the FIFO. Nothing repays the
 * difference, which is how a flow can fall short of its rate for ever.
 */
final class RateGrouping implements PacketScheduler {
  private final double linkBps;
  private final List<RatePair> rates;
  private final FlowQueues queues;
  private final Map<Double, ArrayDeque<Packet>> classes = new HashMap<>();
  private final long[] sentCells;
  private final double[] classBps;
  private double virtualTime;

  RateGrouping(double linkBps, List<RatePair> rates) {
    this.linkBps = linkBps;
    this.rates = rates;
    queues = new FlowQueues(rates.size());
    sentCells = new long[rates.size()];
    classBps = rates.stream().mapToDouble(pair -> pair.classBps(0)).toArray();
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    boolean wasIdle = !queues.isBacklogged(packet.flow);
    queues.add(packet);
    if (wasIdle) {
      join(packet, virtualTime, true);
    }
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    advance(0);
    Packet cell =
        queues.removeLeast(
            head -> leadsItsClass(head) && Ties.isAtOrBefore(head.startTag, virtualTime),
            head -> head.finishTag);
    if (cell == null) {
      return null;
    }
    classOf(cell.flow).remove();
    sentCells[cell.flow]++;
    if (queues.isBacklogged(cell.flow)) {
      join(queues.head(cell.flow), cell.finishTag, false);
    }
    advance(cell.bits / linkBps);
    return cell;
  }

  private void join(Packet head, double earliestTag, boolean wasIdle) {
    int flow = head.flow;
    double rateBps = rates.get(flow).classBps(sentCells[flow]);
    boolean changesClass = rateBps != classBps[flow];
    classBps[flow] = rateBps;
    ArrayDeque<Packet> fifo = classOf(flow);
    double start = earliestTag;
    if (!fifo.isEmpty() && changesClass) {
      start = Math.min(start, fifo.getFirst().startTag + head.bits / rateBps);
    }
    if (!fifo.isEmpty() && (changesClass || wasIdle)) {
      start = Math.max(start, fifo.getLast().startTag);
    }
    head.stamp(start, rateBps);
    fifo.add(head);
  }

  private void advance(double seconds) {
    virtualTime += seconds;
    Packet earliest = queues.least(this::leadsItsClass, head -> head.startTag);
    if (earliest != null) {
      virtualTime = Math.max(virtualTime, earliest.startTag);
    }
  }

  private boolean leadsItsClass(Packet head) {
    return classOf(head.flow).getFirst().flow == head.flow;
  }

  private ArrayDeque<Packet> classOf(int flow) {
    return classes.computeIfAbsent(classBps[flow], rateBps -> new ArrayDeque<>());
  }
}
