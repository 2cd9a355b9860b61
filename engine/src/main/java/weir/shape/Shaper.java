package weir.shape;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import weir.frame.Burst;
import weir.frame.ControlTraffic;
import weir.frame.DropReason;
import weir.frame.Egress;
import weir.frame.Forwarder;
import weir.frame.Frame;
import weir.frame.Hash;
import weir.frame.Headers;
import weir.frame.Offload;
import weir.frame.Segmenter;
import weir.policy.Direction;
import weir.policy.Tree;
import weir.queue.FlowTable;
import weir.queue.FramePool;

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

  private static final long LEAST_POOL_BYTES = 64 << 20;
  private static final long MOST_POOL_BYTES = 1 << 30;
  private static final int LEAST_LENT_FLOWS = 8_192;

  private final Direction direction;
  private final FramePool pool;
  private final FlowTable flows;
  private final LinkCounters link;
  private final Pacer pacer;
  private final TxLedger outbox;
  private final Dispatcher dispatcher;
  private final Headers[] parsed =
      Stream.generate(Headers::new).limit(Burst.CAPACITY).toArray(Headers[]::new);
  private final int[] matched = new int[Burst.CAPACITY];
  private final Segmenter segmenter = new Segmenter();
  private final Frame moving = new Frame();
  private final IntConsumer rehome = this::rehome;

  private PolicyState sessions;
  private volatile PolicyState published;
  private long reloadNanos;

  /** Of the frame in hand. */
  private Headers headers = parsed[0];

  /** A new plan, ready to be put in force. */
  public static final class Change {
    private final Plan previous;
    private final PolicyState next;
    private final NodeMap map;
    private final CountDownLatch settled = new CountDownLatch(1);

    private Change(Plan previous, PolicyState next) {
      this.previous = previous;
      this.next = next;
      map = new NodeMap(previous.outline(), next.plan.outline());
    }

    /** Waits, off the loop, until the last waiting frame is where the new plan wants it. */
    @API(status = INTERNAL)
    public boolean awaitSettled(Duration limit) throws InterruptedException {
      return settled.await(limit.toNanos(), TimeUnit.NANOSECONDS);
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
    long seed = Hash.of(nowNanos, direction.ordinal(), 1);
    pool = new FramePool(poolMemory);
    flows =
        new FlowTable(Math.max(Math.min(pool.cells(), LEAST_LENT_FLOWS), pool.cells() / 16), seed);
    link = new LinkCounters(pool);
    pacer = new Pacer(plan.tree(direction).linkBps(), catchUpNanos, nowNanos);
    sessions = new PolicyState(plan, direction, pool, flows, pacer, link);
    published = sessions;
    outbox = new TxLedger(egress, pool, link, sessions);
    dispatcher = new Dispatcher(sessions, pool, pacer, outbox);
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
    // Step by step over the whole burst, so that the cache misses of a large policy overlap.
    int size = burst.size();
    for (int i = 0; i < size; i++) {
      parsed[i].parse(burst.get(i));
    }
    sessions.classify(parsed, matched, size);
    try {
      for (int i = 0; i < size; i++) {
        headers = parsed[i];
        admit(route(burst.get(i), matched[i], nowNanos), burst.get(i), nowNanos);
      }
    } finally {
      outbox.recallLent(nowNanos);
    }
  }

  /** Takes a frame for a given session, as a simulation does. */
  public void receive(Frame frame, int session, long nowNanos) {
    dispatcher.advance(nowNanos);
    admit(sessions.queueNode(session, headers.parse(frame), nowNanos), frame, nowNanos);
    outbox.recallLent(nowNanos);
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
    long waitNanos = dispatcher.drain(nowNanos);
    publish();
    return waitNanos;
  }

  /** Does the slow part of a reload, off the loop. Apply one change before preparing the next. */
  public Change prepare(Plan plan) {
    return new Change(published.plan, new PolicyState(plan, direction, pool, flows, pacer, link));
  }

  /**
   * Puts a new plan in force, between two bursts. A {@link #drain} must follow.
   *
   * <p>Every waiting frame is classified again and moved to the queue that its flow's next frame
   * will reach. So none is lost or overtaken, whatever became of its session and rules.
   */
  public void apply(Change change, long nowNanos) {
    if (change.previous != sessions.plan) {
      throw new IllegalStateException("the change was prepared for another plan");
    }
    dispatcher.advance(nowNanos);
    PolicyState previous = sessions;
    sessions = change.next;
    sessions.adopt(previous, change.map.previousNodes(), nowNanos);
    outbox.renumber(sessions, change.map);
    dispatcher.serve(sessions);
    reloadNanos = nowNanos;
    previous.queues.evacuate(rehome);
    published = sessions;
    publish();
    change.settled.countDown();
  }

  /** Puts a new plan in force, between two bursts. Calls of {@link #drain} must follow. */
  @API(status = INTERNAL)
  public void begin(Change change, long nowNanos) {
    apply(change, nowNanos);
  }

  public LinkCounts linkCounts() {
    return link.read();
  }

  /** The counters under the plan now in force. After a reload, ask again. */
  public SessionCounts sessions() {
    return published.counts;
  }

  private int route(Frame frame, int session, long nowNanos) {
    if (sessions.isExempt(headers)) {
      return sessions.counts.exemptNode();
    }
    if (ControlTraffic.includes(headers)
        && !Offload.isSuperFrame(frame.offload())
        && sessions.controlPolicer.admits(costBytes(frame), nowNanos)) {
      return sessions.counts.controlNode();
    }
    return sessions.queueNode(session, headers, nowNanos);
  }

  private void admit(int node, Frame frame, long nowNanos) {
    if (!Offload.isSuperFrame(frame.offload())) {
      link.addReceived(1);
      admitOrdinary(node, frame, nowNanos);
    } else if (!segmenter.begin(frame, headers)) {
      link.addReceived(1);
      sessions.drop(node, 1, DropReason.UNREADABLE);
    } else {
      link.addReceived(segmenter.count());
      if (!passWhole(node, frame, nowNanos)) {
        while (segmenter.hasNext()) {
          admitOrdinary(node, segmenter.next(), nowNanos);
        }
      }
    }
  }

  private void admitOrdinary(int node, Frame frame, long nowNanos) {
    int costBytes = costBytes(frame);
    if (node < sessions.tree.size()) {
      if (sessions.conforms(node, costBytes, nowNanos)) {
        dispatcher.accept(node, frame, headers, costBytes, nowNanos);
      } else {
        sessions.drop(node, 1, DropReason.POLICED);
      }
    } else if (outbox.makeRoom(nowNanos)) {
      if (node == sessions.counts.controlNode()) {
        pacer.charge(costBytes);
      }
      outbox.send(node, frame);
    } else {
      sessions.drop(node, 1, DropReason.SEND_REFUSED);
    }
  }

  /** Sends a super-frame in one piece if it can leave at once, charged as its segments. */
  private boolean passWhole(int node, Frame frame, long nowNanos) {
    if (!segmenter.mayPassWhole() || !outbox.takesWhole(frame) || !outbox.makeRoom(nowNanos)) {
      return false;
    }
    int last = segmenter.count() - 1;
    int fullBytes = segmenter.lengthBytes(0);
    int lastBytes = segmenter.lengthBytes(last);
    if (node != sessions.counts.exemptNode()) {
      int costBytes =
          last * sessions.overhead.costBytes(fullBytes) + sessions.overhead.costBytes(lastBytes);
      if (!dispatcher.mayPassWhole(node, costBytes)
          || !sessions.conforms(node, costBytes, nowNanos)) {
        return false;
      }
      dispatcher.chargeWhole(node, costBytes);
    }
    outbox.sendWhole(node, frame, last + 1, last * fullBytes + lastBytes);
    return true;
  }

  private void rehome(int frame) {
    headers.parse(pool.read(frame, moving));
    if (sessions.isExempt(headers) && outbox.makeRoomForQueued(reloadNanos)) {
      outbox.sendQueued(sessions.counts.exemptNode(), frame);
    } else {
      dispatcher.restore(
          sessions.classify(headers, reloadNanos), frame, headers, costBytes(moving));
    }
  }

  private int costBytes(Frame frame) {
    return sessions.overhead.costBytes(frame.lengthBytes());
  }

  private void publish() {
    link.publish(sessions.queues.frames() + outbox.pendingFrames(), pacer);
  }
}
