package weir.simulate.reference;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import weir.policy.ReferenceModel;
import weir.policy.Treatment;
import weir.policy.Tree;

/**
 * Sets a reference model up for some sessions of a tree, which become its flows.
 *
 * <p>GPS-M and EQ follow the tree. The papers know no groups, so every other model sees a flat set:
 * each session with its share, scaled so that the shares fill the link, and the lowest cap above
 * it.
 */
public final class Models {
  /** The deadline that Boykin and Znati give a best-effort flow beside real-time ones. */
  private static final double BEST_EFFORT_DEADLINE_SECONDS = 300;

  private final Tree tree;
  private final int[] sessions;
  private final double[] bufferBits;
  private final Server.Fates fates;
  private final double linkBps;
  private final double largestBits;

  /** A session's buffer is also the depth of its token bucket. */
  public Models(Tree tree, int[] sessions, double[] bufferBits, Server.Fates fates) {
    this.tree = tree;
    this.sessions = sessions;
    this.bufferBits = bufferBits;
    this.fates = fates;
    linkBps = (double) tree.linkBps();
    largestBits = 8.0 * tree.frameBytes();
  }

  public Server create(ReferenceModel model) {
    double[] shares = sharesBps();
    double[] caps = each(this::capBps);
    double[] reserved = each(this::reservedBps);
    double[] deadlines = each(this::mkDeadlineSeconds);
    var staleness = new Staleness(linkBps, deadlines, fates::onDropped);
    return switch (model) {
      case GPS -> fluid(demands -> WaterFilling.inProportion(linkBps, shares, demands));
      case GPS_M -> fluid(overTree(WaterFilling.Rule.PROPORTIONAL));
      case EQ -> fluid(overTree(WaterFilling.Rule.EQUALIZING));
      case WFQ -> link(FairQueueing.wfq(linkBps, shares));
      case WF2Q -> link(FairQueueing.wf2q(linkBps, shares));
      case VIRTUAL_CLOCK -> link(VirtualClock.workConserving(reserved));
      case WF2Q_PLUS_PAPER -> link(new PaperWf2qPlus(linkBps, shares));
      case TOKEN_BUCKET ->
          policed(
              PolicedScheduler.tokenBucket(caps, bufferBits), FairQueueing.wf2q(linkBps, shares));
      case LEAKY_BUCKET ->
          policed(PolicedScheduler.leakyBucket(caps), FairQueueing.wf2q(linkBps, shares));
      case TWO_STAGE -> link(new TwoStage(caps, FairQueueing.wf2q(linkBps, shares)));
      case WF2Q_M_PAPER -> link(FairQueueing.wf2qM(linkBps, shares, caps));
      case PCR -> link(VirtualClock.pcr(reserved));
      case PEQ -> link(new Peq(linkBps, reserved));
      case A_PEQ_PAPER ->
          link(
              new PaperAPeq(
                  reserved, largestBits, sessions.length + 1L, PaperAPeq.Unreserved.SHARED));
      case SINGLE_RATE -> grouping(Arrays.stream(shares).mapToObj(this::singleRate).toList());
      case DUAL_RATE_PAPER -> grouping(Arrays.stream(shares).mapToObj(this::dualRate).toList());
      case DUALQ -> link(new DualQueue(this::isRealTime));
      case QOS_FQ_PAPER -> qosFq(PaperQosFq.Form.PRINTED);
      case QOS_FQ_REPAIRED -> qosFq(PaperQosFq.Form.REPAIRED);
      case MK_FIFO -> link(new MkFifo(staleness));
      case MK_FILTER ->
          policed(PolicedScheduler.mkFilter(deadlines), FairQueueing.wfq(linkBps, shares));
      case MK_WFQ_PAPER -> link(new PaperMkWfq(linkBps, shares, staleness, PaperMkWfq.Purge.EAGER));
    };
  }

  private Server link(PacketScheduler scheduler) {
    return new PacketLink(linkBps, scheduler, fates);
  }

  private Server policed(Predicate<Packet> passes, PacketScheduler next) {
    return link(new PolicedScheduler(passes, next, fates::onDropped));
  }

  private Server fluid(UnaryOperator<double[]> sharing) {
    return new FluidLink(sessions.length, sharing, (packet, seconds) -> {}, fates::onSent);
  }

  private UnaryOperator<double[]> overTree(WaterFilling.Rule rule) {
    var filling = new WaterFilling(tree, rule, sessions);
    double[] byNode = new double[tree.size()];
    return byFlow -> {
      for (int flow = 0; flow < sessions.length; flow++) {
        byNode[sessions[flow]] = byFlow[flow];
      }
      double[] ratesBps = filling.ratesBps(byNode);
      return each(flow -> ratesBps[sessions[flow]]);
    };
  }

  private Server grouping(List<RatePair> rates) {
    return link(new RateGrouping(linkBps, rates));
  }

  private RatePair singleRate(double shareBps) {
    return RatePair.single(shareBps, linkBps);
  }

  private RatePair dualRate(double shareBps) {
    return RatePair.dual(shareBps, linkBps);
  }

  private Server qosFq(PaperQosFq.Form form) {
    boolean hasRealTime = IntStream.range(0, sessions.length).anyMatch(this::isRealTime);
    var flows =
        IntStream.range(0, sessions.length).mapToObj(flow -> qosFlow(flow, hasRealTime)).toList();
    return link(new PaperQosFq(form, linkBps, largestBits, flows));
  }

  private PaperQosFq.QosFlow qosFlow(int flow, boolean hasRealTime) {
    double rateBps = reservedBps(flow);
    Treatment.DelayBound asked = treatment(flow).delayBound();
    if (asked == null) {
      return new PaperQosFq.QosFlow(rateBps, hasRealTime ? BEST_EFFORT_DEADLINE_SECONDS : 0, true);
    }
    double burstBits = asked.burstBytes() > 0 ? 8.0 * asked.burstBytes() : 2 * largestBits;
    double fairDelaySeconds = burstBits / rateBps + largestBits / linkBps;
    double slackSeconds = Math.max(0, asked.bound().toNanos() / 1e9 - fairDelaySeconds);
    return new PaperQosFq.QosFlow(rateBps, slackSeconds, false);
  }

  private double[] sharesBps() {
    double[] sharesBps = each(flow -> (double) tree.shareBps(sessions[flow]));
    double scale = linkBps / Arrays.stream(sharesBps).sum();
    return each(flow -> sharesBps[flow] * scale);
  }

  private double capBps(int flow) {
    long ceilingBps = tree.ceilingBps(sessions[flow]);
    return ceilingBps < tree.linkBps() ? (double) ceilingBps : Double.POSITIVE_INFINITY;
  }

  /** These papers need a reservation for every flow, so one with no minimum reserves its share. */
  private double reservedBps(int flow) {
    long minBps = tree.minBps(sessions[flow]);
    return (double) (minBps > 0 ? minBps : tree.guaranteedBps(sessions[flow]));
  }

  /** Koubaa and Song hold an optional packet until the very deadline. */
  private double mkDeadlineSeconds(int flow) {
    Treatment.Mk mk = treatment(flow).mk();
    return mk == null ? Double.POSITIVE_INFINITY : mk.deadline().toNanos() / 1e9;
  }

  private boolean isRealTime(int flow) {
    return treatment(flow).delayBound() != null;
  }

  private Treatment treatment(int flow) {
    return tree.treatment(sessions[flow]);
  }

  private double[] each(IntToDoubleFunction ofFlow) {
    return IntStream.range(0, sessions.length).mapToDouble(ofFlow).toArray();
  }
}
