package weir.fleet.share;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static weir.fleet.share.CapAllocator.ROUND_NANOS;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Settings;
import weir.fleet.Fleet;
import weir.fleet.share.PeerClient.NobodyListensException;
import weir.fleet.share.PeerReport.Receipt;
import weir.fleet.share.Peers.Peer;
import weir.fleet.share.ReportFormat.Envelope;
import weir.observe.FleetStatus;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Wording;
import weir.shape.Plan;
import weir.shape.Shaper;

/**
 * Shares a node's caps with its peers, and the packet loops only ever see another edit of their
 * plan.
 *
 * <p>One thread runs the rounds, and waits while the policy changes. Another takes reports, and
 * keeps the peers in contact meanwhile. Both hold this object's lock, the first inside the
 * policy's.
 */
public final class CapSharing implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(CapSharing.class);

  /** A receipt is shorter, but a refusal may come from any server. */
  private static final int MAX_ANSWER_BYTES = 1 << 16;

  /** A peer that has not made room by then is slow or cut off, and traffic does not wait for it. */
  public static final Duration JOIN_LIMIT = Duration.ofSeconds(3);

  /** New hosts are looked for this often in a round. */
  private static final int STEPS_PER_ROUND = 4;

  private final Fleet fleet;
  private final Settings.Fleet self;
  private final PeerClient client;
  private final CapAllocator allocator = new CapAllocator(new SecureRandom(), System.nanoTime());
  private final Peers peers;
  private final NodePlan plan;
  private final CountDownLatch joined = new CountDownLatch(1);
  private final ScheduledExecutorService rounds = newThread("weir-share");
  private final ScheduledExecutorService exchanges = newThread("weir-reports");

  private volatile FleetStatus.Sharing status;
  private long reportBytes;
  private long refusedReports;
  private long steps;
  private long roundNanos;

  /** False after a round that failed, whose loans must not be told. */
  private boolean isSettled;

  /** Starts with an even part of every cap of the plan, and tells nobody yet. */
  public CapSharing(Fleet fleet, Plan whole, PeerClient client) {
    this.fleet = fleet;
    this.client = client;
    self = fleet.settings();
    peers = new Peers(self.node(), allocator);
    plan = new NodePlan(whole, fleet.membership().nodes().size());
    status = currentStatus();
  }

  /** What the shapers are to start with. */
  public Plan firstPlan() {
    return plan.parted();
  }

  /** Stands between the live policy and the shapers, and puts this node's parts into each plan. */
  public Runnable prepare(Plan next, Function<Plan, Runnable> changer) {
    return plan.prepare(next, changer);
  }

  /**
   * Starts the rounds, and waits a little for the peers to make room for this node.
   *
   * @param betweenChanges runs a task on the caller's thread while the policy cannot change
   */
  public void start(
      Function<Direction, Shaper> shapers,
      Function<Plan, Runnable> changer,
      Executor betweenChanges,
      PeerRoutes routes) {
    betweenChanges.execute(() -> begin(shapers, changer, betweenChanges));
    routes.add(ReportFormat.PATH, ReportFormat.MAX_BYTES, exchanges, this::receive);
    try {
      if (!joined.await(JOIN_LIMIT.toNanos(), NANOSECONDS)) {
        LOG.warn("not every peer has answered; starting with an even part of each cap");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** As of the last round. */
  public FleetStatus.Sharing status() {
    return status;
  }

  /** The parts stay as they are. */
  @Override
  public void close() {
    rounds.shutdown();
    exchanges.shutdown();
  }

  private synchronized void begin(
      Function<Direction, Shaper> shapers,
      Function<Plan, Runnable> changer,
      Executor betweenChanges) {
    var enforcer = new CapEnforcer(allocator, plan, shapers, changer, System.nanoTime());
    round(enforcer); // The first may rebuild the plan, so it is outside the time limit.
    repeat(rounds, ROUND_NANOS / STEPS_PER_ROUND, () -> step(enforcer, betweenChanges));
    repeat(exchanges, ROUND_NANOS, this::keepContact);
  }

  private void step(CapEnforcer enforcer, Executor betweenChanges) {
    if (++steps % STEPS_PER_ROUND == 0) {
      betweenChanges.execute(() -> round(enforcer));
    } else if (enforcer.hasWorkBetweenRounds()) {
      betweenChanges.execute(() -> betweenRounds(enforcer));
    }
  }

  private synchronized void round(CapEnforcer enforcer) {
    peers.review(fleet.membership(), System.nanoTime());
    isSettled = false;
    enforcer.round(System.nanoTime());
    isSettled = true;
    roundNanos = System.nanoTime();
    peers.all().forEach(this::report);
    publish();
  }

  private synchronized void betweenRounds(CapEnforcer enforcer) {
    enforcer.betweenRounds(System.nanoTime());
  }

  private synchronized void keepContact() {
    if (isSettled && System.nanoTime() - roundNanos > 2 * ROUND_NANOS) {
      allocator.skipRound();
      peers.all().forEach(this::report);
    }
  }

  private static ScheduledExecutorService newThread(String name) {
    return new ScheduledThreadPoolExecutor(
        1, new DefaultThreadFactory(name, true), new ThreadPoolExecutor.DiscardPolicy());
  }

  private static void repeat(ScheduledExecutorService thread, long pauseNanos, Runnable task) {
    Runnable guarded =
        () -> {
          try {
            task.run();
          } catch (RuntimeException | Error e) {
            // The executor would keep it to itself, and never run the task again.
            Thread current = Thread.currentThread();
            current.getUncaughtExceptionHandler().uncaughtException(current, e);
          }
        };
    var unused = thread.scheduleWithFixedDelay(guarded, pauseNanos, pauseNanos, NANOSECONDS);
  }

  private void report(Peer peer) {
    PeerReport report = allocator.report(peer.name);
    if (report == null) {
      return;
    }
    byte[] body =
        ReportFormat.write(
            new Envelope(self.name(), peer.name, self.node(), self.advertise(), report));
    reportBytes += body.length;
    var unused =
        client
            .post(peer.advertise, ReportFormat.PATH, body, peer.patience(), MAX_ANSWER_BYTES)
            .whenCompleteAsync(
                (answer, failure) -> onAnswer(peer, report, answer, failure), exchanges);
  }

  private synchronized void onAnswer(
      Peer peer, PeerReport report, byte @Nullable [] answer, @Nullable Throwable failure) {
    long nowNanos = System.nanoTime();
    Receipt receipt = answer == null ? null : ReportFormat.readReceipt(answer);
    if (receipt != null) {
      peer.onAnswer(nowNanos);
    } else {
      peer.onFailure(
          failure == null ? "its answer is no receipt" : String.valueOf(failure.getMessage()),
          failure instanceof NobodyListensException);
    }
    allocator.onReceipt(peer.name, report, receipt, nowNanos);
  }

  private synchronized byte[] receive(byte[] body) {
    try {
      Envelope envelope = ReportFormat.read(body);
      if (!envelope.fleet().equals(self.name()) || !envelope.to().equals(self.node())) {
        throw new BadInputException(
            "this is %s of the fleet %s".formatted(self.node(), self.name()));
      }
      Receipt receipt =
          peers.receive(
              envelope.from(), envelope.advertise(), envelope.report(), System.nanoTime());
      if (receipt == null) {
        throw new BadInputException("another daemon is " + Wording.quote(envelope.from()));
      }
      boolean isGreeting = envelope.report().toLinkId() == 0;
      refusedReports += receipt.isAccepted() || isGreeting ? 0 : 1;
      return ReportFormat.write(receipt);
    } catch (BadInputException e) {
      refusedReports++;
      throw e;
    }
  }

  private void publish() {
    FleetStatus.Sharing before = status;
    status = currentStatus();
    List<String> wereUp = before.peersInContact();
    for (FleetStatus.Peer peer : status.peers()) {
      if (peer.inContact() && !wereUp.contains(peer.name())) {
        LOG.info("sharing caps with {}", peer.name());
      } else if (!peer.inContact() && wereUp.contains(peer.name())) {
        LOG.warn("lost the peer {}: {}", peer.name(), peer.trouble());
      }
    }
    if (status.nodes() != before.nodes()) {
      LOG.info("caps are now split among {}", Wording.count(status.nodes(), "node"));
    }
    if (allocator.hasJoined()) {
      joined.countDown();
    }
  }

  private FleetStatus.Sharing currentStatus() {
    return new FleetStatus.Sharing(
        allocator.nodes(),
        allocator.caps().size(),
        reportBytes,
        refusedReports,
        peers.all().stream().map(this::statusOf).toList());
  }

  private FleetStatus.Peer statusOf(Peer peer) {
    boolean isInContact = allocator.isInContact(peer.name);
    String trouble = peer.trouble == null ? "no report has come from it" : peer.trouble;
    return new FleetStatus.Peer(
        peer.name,
        peer.advertise.toString(),
        isInContact,
        !peer.isDead || isInContact,
        isInContact ? null : trouble);
  }
}
