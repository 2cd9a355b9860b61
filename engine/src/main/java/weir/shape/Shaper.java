package weir.shape;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.classify.HostTable;
import weir.frame.Burst;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Hash;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.queue.CellSupply;
import weir.queue.FlowTable;
import weir.queue.FramePool;
import weir.queue.Queues;
import weir.queue.RunReader;

/**
 * Shapes one direction of the link. Every frame that it receives ends as sent, queued, or dropped
 * for a named reason.
 *
 * <p>One thread drives it. Others may call {@link #prepare}, {@link #linkCounts} and {@link
 * #sessions}.
 */
public final class Shaper implements Forwarder {
  /**
   * The lateness that a real clock's shaper makes up. A cap's allowance has 2 ms for it, and the
   * rest of those is for the time that a burst takes to leave.
   */
  public static final long CATCH_UP_NANOS = 1_700_000;

  /**
   * Real-time loops that went through a million nodes at one go would starve all else of the CPU.
   */
  private static final long CHANGE_PAUSE_NANOS = 100_000;

  private static final long LEAST_POOL_BYTES = 64 << 20;
  private static final long MOST_POOL_BYTES = 1 << 30;
  private static final int LEAST_LENT_FLOWS = 8_192;

  /** For each worker: room for 50 whole super-frames, unless that would be much of the pool. */
  private static final int SUPPLIED_CELLS = 2_048;

  /** A quarter of this holds seven whole super-frames. */
  private static final long POOL_BYTES_FOR_WORKER = 2_000_000;

  private final Overload overload = new Overload();
  private final Direction direction;
  private final long seed;
  private final FramePool pool;
  private final LinkCounters link;
  private final Pacer pacer;
  private final TxLedger ledger;
  private final Dispatcher dispatcher;
  private final Admission admission;

  private volatile @Nullable Shaper up;
  private PolicyState state;
  private @Nullable ChangeInHand underWay;

  /** Written last in a change, so that {@link #prepare} sees the state that the change left. */
  private volatile SessionCounts published;

  private record ChangeInHand(Transition transition, Requeuer requeuer, CountDownLatch settled) {}

  /** A new plan, ready to be put in force. */
  public static final class Change {
    private final boolean isInPlace;
    private final CountDownLatch settled = new CountDownLatch(1);

    /** Dropped once it has begun, or whoever keeps this object would keep the old plan too. */
    private @Nullable ChangeInHand inHand;

    private Change(Transition transition, Requeuer requeuer) {
      isInPlace = transition instanceof InPlaceEdit;
      inHand = new ChangeInHand(transition, requeuer, settled);
    }

    /** Whether it alters a few nodes, rather than replacing the scheduler. */
    @API(status = INTERNAL)
    public boolean isInPlace() {
      return isInPlace;
    }

    /** Waits, off the loop, until the last waiting frame is where the new plan wants it. */
    @API(status = INTERNAL)
    public boolean awaitSettled(Duration limit) throws InterruptedException {
      return settled.await(limit.toNanos(), TimeUnit.NANOSECONDS);
    }

    @API(status = INTERNAL)
    public boolean isSettled() {
      return settled.getCount() == 0;
    }
  }

  /**
   * Makes an idle shaper.
   *
   * @param catchUpNanos {@link #CATCH_UP_NANOS}, or 0 on a simulated clock that is never late
   * @param nowNanos also seeds the hashes: nobody outside can guess it, and a simulation repeats
   */
  public Shaper(
      Plan plan,
      Direction direction,
      ByteBuffer poolMemory,
      Egress egress,
      long catchUpNanos,
      long nowNanos) {
    this.direction = direction;
    seed = Hash.of(nowNanos, direction.ordinal(), 1);
    pool = new FramePool(poolMemory);
    var flows =
        new FlowTable(Math.max(Math.min(pool.cells(), LEAST_LENT_FLOWS), pool.cells() / 16), seed);
    Tree tree = plan.tree(direction);
    Discipline discipline = plan.policy().discipline();
    link = new LinkCounters(pool);
    pacer = new Pacer(tree.linkBps(), catchUpNanos, nowNanos);
    state =
        new PolicyState(
            plan,
            direction,
            events -> new Queues(tree, discipline, pool, flows, events),
            pacer,
            link,
            this::upTable,
            seed);
    ledger = new TxLedger(egress, pool, link, state);
    dispatcher = new Dispatcher(state, pool, pacer, ledger, overload);
    admission =
        new Admission(
            state,
            pool,
            overload,
            dispatcher,
            ledger,
            new ControlAllowance(direction, seed, nowNanos));
    published = state.counts(plan);
  }

  /** Lets this shaper, of the down direction, see which hosts have sent something up. */
  @API(status = INTERNAL)
  public void pairWith(Shaper upShaper) {
    up = upShaper;
  }

  /**
   * Leaves reading and sending to workers, once, before the first frame. From then on its own
   * egress is not used, and every burst must come from a worker's {@link Handoff}.
   */
  @API(status = INTERNAL)
  public List<Worker> useWorkers(List<Worker.Seams> seams) {
    int quota = Math.min(SUPPLIED_CELLS, pool.cells() / 4 / seams.size());
    List<VerdictRing> rings =
        Stream.generate(() -> new VerdictRing(Egress.MAX_PENDING_FRAMES))
            .limit(seams.size())
            .toList();
    List<Worker> workers = new ArrayList<>();
    for (int i = 0; i < seams.size(); i++) {
      var supply = new CellSupply(pool, i, quota);
      supply.refill();
      workers.add(
          new Worker(
              seams.get(i),
              () -> published.plan().classifier(),
              supply,
              new Handoff(direction, supply, admission),
              rings.get(i),
              new RunReader(pool)));
    }
    ledger.sendThrough(new WorkerEgress(pool, pacer, admission::freeCells, rings, seams));
    return workers;
  }

  /** How many workers a pool of this size, or else a derived one, can keep supplied with cells. */
  @API(status = INTERNAL)
  public static int mostWorkers(long poolBytes) {
    return (int) ((poolBytes > 0 ? poolBytes : LEAST_POOL_BYTES) / POOL_BYTES_FOR_WORKER);
  }

  /** A pool for a quarter of a second of the link, and a few frames for every session. */
  public static int poolBytes(Plan plan, Direction direction) {
    Tree tree = plan.tree(direction);
    long bytes = Math.max(tree.linkBps() / 8 / 4, 4L * FramePool.CELL_BYTES * tree.size());
    return (int) Math.min(Math.max(bytes, LEAST_POOL_BYTES), MOST_POOL_BYTES);
  }

  @Override
  public void receive(Burst burst, long nowNanos) {
    dispatcher.advance(nowNanos);
    try {
      admission.receive(burst, nowNanos);
    } finally {
      ledger.recallLent(nowNanos);
    }
  }

  /** Takes a frame for a given session, as a simulation does. */
  public void receive(Frame frame, int session, long nowNanos) {
    dispatcher.advance(nowNanos);
    try {
      admission.receive(frame, session, nowNanos);
    } finally {
      ledger.recallLent(nowNanos);
    }
  }

  @Override
  public void countUnread(long frames, DropReason reason) {
    link.addReceived(frames);
    link.addDropped(frames, reason);
    publish();
  }

  @Override
  public long drain(long nowNanos) {
    dispatcher.advance(nowNanos);
    if (underWay != null) {
      continueChange(underWay, true, nowNanos);
    }
    long waitNanos = dispatcher.drain(nowNanos);
    publish();
    if (underWay == null) {
      return waitNanos;
    }
    return underWay.requeuer.isMovingQueue() ? 0 : Math.min(waitNanos, CHANGE_PAUSE_NANOS);
  }

  @Override
  public void dropQueued(long nowNanos) {
    dispatcher.advance(nowNanos);
    finishChange(nowNanos);
    dispatcher.dropQueued(DropReason.STALLED);
    publish();
  }

  /**
   * Does the slow part of a change, off the loop. A small {@linkplain Plan#edit edit} of the plan
   * in force costs what it changes. One change must have settled before the next is prepared.
   */
  public Change prepare(Plan plan) {
    return prepare(plan, Requeuer.WORK_PER_TURN);
  }

  /** With less work in each turn, a short backlog goes through all that a long one does. */
  Change prepare(Plan plan, int workPerTurn) {
    if (!published.plan().equals(state.plan) || underWay != null) {
      throw new IllegalStateException("the change before has not settled");
    }
    Transition transition = InPlaceEdit.prepare(state, plan);
    if (transition == null) {
      Tree tree = plan.tree(direction);
      Discipline discipline = plan.policy().discipline();
      var next =
          new PolicyState(
              plan,
              direction,
              events -> state.queues.successor(tree, discipline, events),
              pacer,
              link,
              this::upTable,
              seed);
      transition = new Handover(state, next, dispatcher);
    }
    return new Change(transition, new Requeuer(transition, dispatcher, ledger, pool, workPerTurn));
  }

  /**
   * Puts a new plan in force, between two bursts. Calls of {@link #drain} must follow, each of
   * which moves some of the waiting frames that the plan wants elsewhere. None is lost or
   * overtaken, whatever became of its session and rules.
   */
  @API(status = INTERNAL)
  public void begin(Change prepared, long nowNanos) {
    ChangeInHand change = prepared.inHand;
    if (underWay != null
        || change == null
        || !change.transition.previous.equals(state)
        || !change.transition.previousPlan.equals(state.plan)) {
      throw new IllegalStateException("the change was prepared for another plan");
    }
    dispatcher.advance(nowNanos);
    state.isChanging = true;
    state = change.transition.next;
    state.isChanging = true;
    change.transition.begin(nowNanos);
    dispatcher.serve(state);
    ledger.renumber(change.transition);
    admission.serve(state, change.requeuer);
    underWay = change;
    prepared.inHand = null;
    drain(nowNanos); // At this instant, or the link would lose the time until the next.
  }

  /** As {@link #begin}, but it moves all the frames at once. A {@link #drain} must follow. */
  public void apply(Change change, long nowNanos) {
    begin(change, nowNanos);
    finishChange(nowNanos);
    publish();
  }

  public LinkCounts linkCounts() {
    return link.read();
  }

  /** The counters under the plan of the last change that has settled. After another, ask again. */
  public SessionCounts sessions() {
    return published;
  }

  private @Nullable HostTable upTable(int sessionNode) {
    Shaper paired = up;
    return paired == null ? null : paired.published.hostTable(sessionNode);
  }

  private void finishChange(long nowNanos) {
    while (underWay != null) {
      continueChange(underWay, false, nowNanos);
    }
  }

  private void continueChange(ChangeInHand change, boolean waitsForEgress, long nowNanos) {
    if (change.requeuer.step(waitsForEgress, nowNanos)) {
      underWay = null;
      state.isChanging = false;
      admission.serve(state, null);
      published = change.transition.counts;
      change.settled.countDown();
    }
  }

  private void publish() {
    int stranded = underWay == null ? 0 : underWay.requeuer.strandedFrames();
    link.publish(state.queues.frames() + stranded + ledger.pendingFrames(), pacer, overload);
  }
}
