package weir.queue;

import static java.util.Objects.requireNonNull;
import static weir.queue.FramePool.NO_FRAME;

import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Ecn;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.policy.Discipline;
import weir.policy.Treatment;
import weir.policy.Treatment.QueueKind;
import weir.policy.Tree;
import weir.schedule.Heads;
import weir.schedule.Scheduler;

/**
 * The queues of all the sessions of one tree. They share a pool: when it runs short, the longest
 * queue loses frames, not whoever arrives next.
 */
public final class Queues implements Heads {
  private final FramePool pool;
  private final FlowTable flows;
  private final QueueEvents events;
  private final @Nullable SessionQueue[] bySession;
  private final LongestQueues longest = new LongestQueues();
  private final Frame marked = new Frame();
  private final Headers markedHeaders = new Headers();

  /** A bit for each session, so that asking about an idle one touches little memory. */
  private final long[] backlogged;

  private final long[] marksEveryFrame;
  private final int[] fetchedFrames = new int[Scheduler.MOST_FORESEEN];
  private int frames;

  /** Touches neither the pool nor the flows, which may be in use on another thread. */
  public Queues(
      Tree tree, Discipline discipline, FramePool pool, FlowTable flows, QueueEvents events) {
    this.pool = pool;
    this.flows = flows;
    this.events = events;
    bySession = new SessionQueue[tree.size()];
    backlogged = new long[tree.size() / Long.SIZE + 1];
    marksEveryFrame = new long[backlogged.length];
    for (int node = 0; node < tree.size(); node++) {
      if (tree.isSession(node)) {
        bySession[node] = newQueue(tree, node, discipline);
      }
    }
  }

  public int frames() {
    return frames;
  }

  public boolean isEmpty(int session) {
    return (backlogged[session >>> 6] & 1L << session) == 0;
  }

  /** Whether a frame that can leave at once may skip this queue. */
  public boolean maySkip(int session) {
    return ((backlogged[session >>> 6] | marksEveryFrame[session >>> 6]) & 1L << session) == 0;
  }

  /** Copies a frame in, unless it is refused. Either way, queued frames may be dropped first. */
  public boolean add(int session, Frame frame, Headers headers, int costBytes, long nowNanos) {
    SessionQueue queue = queue(session);
    DropReason refusal = queue.admit(costBytes, headers, nowNanos);
    if (refusal == null && !makeRoom(frame)) {
      refusal = DropReason.POOL_FULL;
    }
    if (refusal != null) {
      queue.onRefused();
      events.onRefused(session, refusal);
      return false;
    }
    queue.append(pool.store(frame, costBytes, nowNanos), headers);
    return true;
  }

  /**
   * Removes a backlogged session's next frame, which the caller must release.
   *
   * @return {@link FramePool#NO_FRAME} if the queue dropped all that it had
   */
  public int take(int session, long nowNanos) {
    return queue(session).take(nowNanos);
  }

  /** Brings these nodes' queues into the cache. */
  public long fetch(int[] nodes, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      SessionQueue queue = bySession[nodes[i]];
      sum += queue == null ? 0 : queue.fetch();
    }
    return sum;
  }

  /** Their next frames too. Each step needs the one before, so it is taken for all at once. */
  public long fetchWithHeads(int[] nodes, int count) {
    long sum = fetch(nodes, count);
    for (int i = 0; i < count; i++) {
      SessionQueue queue = bySession[nodes[i]];
      fetchedFrames[i] = queue == null ? NO_FRAME : queue.fetchRing();
    }
    for (int i = 0; i < count; i++) {
      fetchedFrames[i] = fetchedFrames[i] == NO_FRAME ? NO_FRAME : pool.link(fetchedFrames[i]);
    }
    for (int i = 0; i < count; i++) {
      int frame = fetchedFrames[i];
      sum += frame == NO_FRAME ? 0 : pool.link(frame) + pool.fetch(frame);
    }
    return sum;
  }

  /** Hands over every frame, those of a flow in their order. The queues are of no use after. */
  public void evacuate(IntConsumer newOwner) {
    for (int word = 0; word < backlogged.length; word++) {
      while (backlogged[word] != 0) {
        int session = word * Long.SIZE + Long.numberOfTrailingZeros(backlogged[word]);
        newOwner.accept(queue(session).evacuate());
      }
    }
  }

  /** Takes in a frame that is in the pool already, whatever the limit. */
  public void restore(int session, int frame, Headers headers, int costBytes) {
    pool.setCostBytes(frame, costBytes);
    queue(session).append(frame, headers);
  }

  @Override
  public int costBytes(int session) {
    SessionQueue queue = queue(session);
    return queue.knowsHead() && !isEmpty(session) ? pool.costBytes(queue.peek()) : UNKNOWN;
  }

  @Override
  public long arrivalNanos(int session) {
    return pool.arrivalNanos(queue(session).peek());
  }

  @Override
  public boolean isUrgent(int session) {
    return queue(session).isUrgent();
  }

  FramePool pool() {
    return pool;
  }

  FlowTable flows() {
    return flows;
  }

  QueueEvents events() {
    return events;
  }

  void onGrown(SessionQueue queue) {
    frames++;
    backlogged[queue.session >>> 6] |= 1L << queue.session;
    longest.onGrown(queue);
  }

  void onShrunk(SessionQueue queue) {
    frames--;
    if (queue.cells() == 0) {
      backlogged[queue.session >>> 6] &= ~(1L << queue.session);
    }
  }

  /** Gives a queued frame an ECN mark, if it can carry one. */
  boolean mark(int session, int frame) {
    boolean isMarked = Ecn.mark(marked, markedHeaders.parse(pool.firstCell(frame, marked)));
    if (isMarked) {
      events.onMarked(session);
    }
    return isMarked;
  }

  private boolean makeRoom(Frame frame) {
    while (!pool.hasRoomFor(frame)) {
      SessionQueue victim = longest.longest();
      if (victim == null) {
        return false;
      }
      victim.drop(victim.shed(), DropReason.POOL_FULL);
    }
    return true;
  }

  private SessionQueue queue(int session) {
    return requireNonNull(bySession[session]);
  }

  private SessionQueue newQueue(Tree tree, int session, Discipline discipline) {
    Treatment treatment = tree.treatment(session);
    long limitBytes = QueueLimit.bytes(tree, session, discipline);
    if (discipline == Discipline.MK_WFQ && treatment.mk() != null) {
      marksEveryFrame[session >>> 6] |= 1L << session;
      return new MkQueue(this, session, limitBytes, treatment.mk(), tree.linkBps());
    }
    return treatment.queueKind(discipline) == QueueKind.FIFO
        ? new FifoQueue(this, session, limitBytes)
        : new FqCodelQueue(this, session, limitBytes, tree.frameBytes(), tree.ceilingBps(session));
  }
}
