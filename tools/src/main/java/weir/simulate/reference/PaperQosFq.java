package weir.simulate.reference;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * QoS-fair queueing (Boykin and Znati, "A Dynamic, Tunable, QoS-fair Scheduling Scheme for
 * Multimedia Streams"). A flow's slack is added to its start tag, and the chosen flow keeps the
 * link for a quantum, until a rival is due.
 */
final class PaperQosFq implements PacketScheduler {
  private static final int NOBODY = -1;

  /** Which text to follow. */
  enum Form {
    PRINTED,
    /** The printed variant in which best-effort packets are eligible from their arrival. */
    PRINTED_BEST_EFFORT,
    /** With the four changes that make the delay bound true, each marked where it is made. */
    REPAIRED
  }

  /** The slack is how much longer a flow may wait than plain fair queueing would make it. */
  record QosFlow(double rateBps, double slackSeconds, boolean isBestEffort) {}

  private final Form form;
  private final double linkBps;
  private final double largestBits;
  private final List<QosFlow> flows;
  private final FlowQueues queues;
  private final double[] lastFinishTag;
  private boolean isBusy;
  private double virtualTime;
  private double updatedSeconds;
  private int owner = NOBODY;
  private int rival = NOBODY;
  private boolean continuedQuantum;

  /** Virtual time at the last decision plus the service since, which overlooks any jumps. */
  private double quantumTime;

  PaperQosFq(Form form, double linkBps, double largestBits, List<QosFlow> flows) {
    this.form = form;
    this.linkBps = linkBps;
    this.largestBits = largestBits;
    this.flows = flows;
    queues = new FlowQueues(flows.size());
    lastFinishTag = new double[flows.size()];
    Arrays.fill(lastFinishTag, Double.NEGATIVE_INFINITY);
  }

  @Override
  public void offer(Packet packet, double nowSeconds) {
    if (!isBusy) {
      beginBusyPeriod(nowSeconds);
    }
    advanceTo(nowSeconds);
    int flow = packet.flow;
    lastFinishTag[flow] = packet.stamp(startTag(flow, nowSeconds), flows.get(flow).rateBps());
    // Repair: the owner cannot become its own rival, and so make the real one be forgotten.
    if ((form != Form.REPAIRED || flow != owner) && Ties.isBefore(packet.startTag, rivalTag())) {
      rival = flow;
    }
    queues.add(packet);
  }

  @Override
  public @Nullable Packet take(double nowSeconds) {
    if (queues.isEmpty()) {
      return null;
    }
    continuedQuantum = quantumGoesOn();
    if (!continuedQuantum) {
      decide();
    }
    Packet packet = queues.remove(owner);
    quantumTime += packet.bits / linkBps;
    return packet;
  }

  @Override
  public void onDeparture(double nowSeconds) {
    advanceTo(nowSeconds);
    isBusy = !queues.isEmpty();
    if (isBusy) {
      catchUp();
    }
  }

  @Override
  public boolean continuedQuantum() {
    return continuedQuantum;
  }

  private void beginBusyPeriod(double nowSeconds) {
    isBusy = true;
    owner = NOBODY;
    virtualTime = nowSeconds;
    updatedSeconds = nowSeconds;
    // Repair: virtual time has just fallen back, so the old tags mean nothing.
    if (form == Form.REPAIRED) {
      Arrays.fill(lastFinishTag, Double.NEGATIVE_INFINITY);
    }
  }

  private double startTag(int flow, double nowSeconds) {
    double deferred = virtualTime + flows.get(flow).slackSeconds();
    double last = lastFinishTag[flow];
    // Repair: the printed test compares a real time with a virtual one.
    if (form == Form.REPAIRED) {
      return Math.max(deferred, last);
    }
    return Ties.isBefore(last + largestBits / linkBps, nowSeconds) ? deferred : last;
  }

  private boolean quantumGoesOn() {
    if (owner == NOBODY || !queues.isBacklogged(owner)) {
      return false;
    }
    // Repair: newcomers are tagged from virtual time, so the test must use it too.
    double time = form == Form.REPAIRED ? virtualTime : quantumTime;
    return Ties.isAtOrBefore(time + queues.head(owner).bits / linkBps, rivalTag());
  }

  private void decide() {
    catchUp();
    owner =
        flowOf(
            queues.least(
                head -> Ties.isAtOrBefore(eligibleTag(head), virtualTime), head -> head.finishTag));
    rival = flowOf(queues.least(head -> head.flow != owner, head -> head.startTag));
    quantumTime = virtualTime;
  }

  private void advanceTo(double nowSeconds) {
    virtualTime += nowSeconds - updatedSeconds;
    updatedSeconds = nowSeconds;
  }

  private void catchUp() {
    virtualTime = Math.max(virtualTime, queues.leastKey(this::eligibleTag));
  }

  private double eligibleTag(Packet head) {
    boolean isAtOnce = form == Form.PRINTED_BEST_EFFORT && flows.get(head.flow).isBestEffort();
    return isAtOnce ? head.arrivalSeconds : head.startTag;
  }

  private double rivalTag() {
    boolean hasRival = rival != NOBODY && queues.isBacklogged(rival);
    return hasRival ? queues.head(rival).startTag : Double.POSITIVE_INFINITY;
  }

  private static int flowOf(@Nullable Packet head) {
    return head == null ? NOBODY : head.flow;
  }
}
