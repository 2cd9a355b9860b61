package weir.queue;

import static java.util.Objects.requireNonNull;
import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.queue.FramePool.NO_FRAME;

import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.frame.DropReason;
import weir.frame.Frame;
import weir.frame.Headers;
import weir.policy.Discipline;
import weir.policy.Tree;
import weir.schedule.Heads;

/**
 * The queues of all the sessions of one tree. They share a pool: when it runs short, the longest
 * queue loses frames, not whoever arrives next. Half of the pool is reserved in proportion to the
 * guarantees, and only what a queue holds beyond its part counts for that.
 *
 * <p>A session has a queue only while it has frames. The queue takes its limits from the tree when
 * it first needs them, and again under each new tree, so a change of rates visits no queue.
 */
public final class Queues implements Heads {

  final QueueStore store;
  final Discipline discipline;
  final QueueEvents events;
  final MkWindows mkWindows;
  final long seed;
  int frameBytes;

  private final FramePool pool;
  private final @Nullable SessionQueue[] bySession;

  /** A bit for each session, so that asking about an idle one touches little memory. */
  private final NodeSet backlogged;

  private final QueueFetcher fetcher;
  private QueueSettings settings;
  private int treeVersion;
  private int frames;

  /** How many queues of each type the tree's sessions may borrow. */
  private int[] wanted = new int[QueueType.values().length];

  /** Touches neither the pool nor the flows, which may be in use on another thread. */
  public Queues(
      Tree tree, Discipline discipline, FramePool pool, FlowTable flows, QueueEvents events) {
    this(tree, discipline, new QueueStore(pool, flows), events);
  }

  private Queues(Tree tree, Discipline discipline, QueueStore store, QueueEvents events) {
    settings = new QueueSettings(tree, discipline);
    this.discipline = discipline;
    this.store = store;
    this.events = events;
    pool = store.pool;
    seed = store.seed;
    frameBytes = tree.frameBytes();
    bySession = new SessionQueue[tree.size() + tree.size() / 8 + 64];
    fetcher = new QueueFetcher(bySession, pool);
    backlogged = new NodeSet(bySession.length);
    mkWindows = new MkWindows(discipline == Discipline.MK_WFQ ? bySession.length : 0);
    wanted[QueueType.FIFO.ordinal()] = 1;
    for (int node = 0; node < tree.size(); node++) {
      settings.count(node, 1, wanted);
      mkWindows.set(node, settings.hasMkWindow(node));
    }
    store.provide(wanted);
  }

  /** Empty queues for another tree, which can {@link #adopt} from these. Not for the loop. */
  @API(status = INTERNAL)
  public Queues successor(Tree next, Discipline nextDiscipline, QueueEvents nextEvents) {
    return new Queues(next, nextDiscipline, store, nextEvents);
  }

  /**
   * Prepares for a tree that differs in these nodes, each named once. Run the result on the loop
   * before preparing again. Null if the tree has outgrown these queues, and needs a successor.
   */
  @API(status = INTERNAL)
  public @Nullable Runnable prepare(Tree next, int[] nodes) {
    if (next.size() > bySession.length) {
      return null;
    }
    var nextSettings = new QueueSettings(next, discipline);
    int[] nextWanted = wanted.clone();
    for (int node : nodes) {
      settings.count(node, -1, nextWanted);
      nextSettings.count(node, 1, nextWanted);
    }
    store.provide(nextWanted);
    return () -> {
      settings = nextSettings;
      frameBytes = next.frameBytes();
      treeVersion++;
      wanted = nextWanted;
      for (int node : nodes) {
        mkWindows.set(node, settings.hasMkWindow(node));
      }
    };
  }

  /**
   * Takes over a session's queue from a predecessor, with its frames and the state of its CoDel.
   *
   * @return false if the node needs another type of queue, and nothing was moved
   */
  @API(status = INTERNAL)
  public boolean adopt(Queues previous, int previousNode, int node) {
    mkWindows.adopt(previous.mkWindows, previousNode, node);
    SessionQueue queue = previous.bySession[previousNode];
    if (queue == null) {
      return true;
    }
    if (bySession[node] != null || !settings.suits(queue, node)) {
      return false;
    }
    previous.bySession[previousNode] = null;
    previous.frames -= queue.frames();
    previous.backlogged.remove(previousNode);
    frames += queue.frames();
    backlogged.add(node);
    assign(queue, node);
    return true;
  }

  /** Whether the session is gone or needs another type of queue, and still has the old one. */
  @API(status = INTERNAL)
  public boolean isOutdated(int session) {
    SessionQueue queue = bySession[session];
    return queue != null && !settings.suits(queue, session);
  }

  /** A FIFO with no limit and no session, for frames on their way from one queue to another. */
  @API(status = INTERNAL)
  public int transitNode() {
    return QueueSettings.TRANSIT;
  }

  public int frames() {
    return frames;
  }

  @API(status = INTERNAL)
  public int frames(int session) {
    return isEmpty(session) ? 0 : queue(session).frames();
  }

  @API(status = INTERNAL)
  public long backlogBytes(int session) {
    return isEmpty(session) ? 0 : queue(session).backlogBytes();
  }

  /** The first backlogged session from this number on, or -1. */
  @API(status = INTERNAL)
  public int nextBacklogged(int from) {
    return backlogged.next(from);
  }

  /** Whether the test holds for each frame that the session has queued. */
  @API(status = INTERNAL)
  public boolean allMatch(int session, IntPredicate test) {
    return isEmpty(session) || queue(session).allMatch(test);
  }

  public boolean isEmpty(int session) {
    return !backlogged.contains(session);
  }

  /** Whether a frame that can leave at once may skip this queue. */
  public boolean maySkip(int session) {
    return isEmpty(session) && !mkWindows.has(session);
  }

  /** Copies a frame in, unless it is refused. Either way, queued frames may be dropped first. */
  public boolean add(int session, Frame frame, Headers headers, int costBytes, long nowNanos) {
    SessionQueue queue = open(session);
    DropReason refusal = queue.admit(costBytes, headers, nowNanos);
    if (refusal == null
        && !pool.hasRoomFor(frame)
        && !store.freeCells(FramePool.cellsFor(frame.lengthBytes()), queue)) {
      refusal = DropReason.POOL_FULL;
    }
    if (refusal != null) {
      queue.onRefused();
      closeIfEmpty(queue);
      events.onRefused(session, refusal);
      return false;
    }
    queue.append(pool.store(frame, costBytes, nowNanos), headers);
    return true;
  }

  /** Whether a super-frame can join the queue whole, with nothing dropped for it. */
  @API(status = INTERNAL)
  public boolean takesWhole(int session, Frame superFrame, Segmentation segmentation) {
    SessionQueue queue = bySession[session];
    return FramePool.cellsFor(superFrame.lengthBytes()) > 1
        && segmentation.segments <= Run.MOST_SEGMENTS
        && pool.hasRoomFor(superFrame)
        && (queue == null ? settings.type(session) : queue.type()) != QueueType.MK
        && backlogBytes(session) + segmentation.costBytes
            <= (queue == null ? settings.limitBytes(session) : open(session).limitBytes());
  }

  /** Copies in a super-frame that it {@link #takesWhole}. */
  @API(status = INTERNAL)
  public void addWhole(
      int session, Frame superFrame, Headers headers, Segmentation segmentation, long nowNanos) {
    int frame = pool.store(superFrame, segmentation.costBytes, nowNanos);
    pool.superFrames().add(frame, segmentation);
    open(session).append(frame, headers);
  }

  /** Drops from the longest queues until the pool has this many cells free, if it can. */
  @API(status = INTERNAL)
  public void freeCells(int cells) {
    store.freeCells(cells, null);
  }

  /**
   * Removes a backlogged session's next frame, which the caller must release.
   *
   * @return {@link FramePool#NO_FRAME} if the queue dropped all that it had
   */
  public int take(int session, long nowNanos) {
    return take(session, SessionQueue.ONE_SEGMENT, nowNanos);
  }

  /** Of a super-frame, this takes one segment, or as many as cost no more than is given. */
  @API(status = INTERNAL)
  public int take(int session, int mostBytes, long nowNanos) {
    SessionQueue queue = open(session);
    int frame = queue.take(mostBytes, nowNanos);
    closeIfEmpty(queue);
    return frame;
  }

  /** Brings these nodes' queues into the cache. */
  public long fetch(int[] nodes, int count) {
    return fetcher.fetch(nodes, count);
  }

  /** Their next frames too. */
  public long fetchWithHeads(int[] nodes, int count) {
    return fetcher.fetch(nodes, count) + fetcher.fetchHeads(nodes, count);
  }

  /** Removes one frame, those of a flow in their order, or returns {@link FramePool#NO_FRAME}. */
  @API(status = INTERNAL)
  public int evacuate(int session) {
    if (isEmpty(session)) {
      return NO_FRAME;
    }
    SessionQueue queue = queue(session);
    int frame = queue.evacuate();
    closeIfEmpty(queue);
    return frame;
  }

  /** Hands over every frame, those of a flow in their order. */
  public void evacuate(IntConsumer newOwner) {
    for (int session = nextBacklogged(0); session >= 0; session = nextBacklogged(session)) {
      newOwner.accept(evacuate(session));
    }
  }

  /**
   * Takes in a frame that is in the pool already, whatever the limit. A super-frame keeps its cost.
   */
  public void restore(int session, int frame, Headers headers, int costBytes) {
    if (!pool.superFrames().has(frame)) {
      pool.put(frame, FramePool.COST, costBytes);
    }
    open(session).append(frame, headers);
  }

  @Override
  public int costBytes(int session) {
    return isEmpty(session) || !queue(session).knowsHead()
        ? UNKNOWN
        : pool.headCostBytes(queue(session).peek());
  }

  @Override
  public long arrivalNanos(int session) {
    return pool.arrivalNanos(queue(session).peek());
  }

  @Override
  public boolean isUrgent(int session) {
    return !isEmpty(session) && queue(session).isUrgent();
  }

  Tree tree() {
    return settings.tree();
  }

  QueueSettings settings() {
    return settings;
  }

  void onGrown(SessionQueue queue, int segments, boolean wasEmpty) {
    frames += segments;
    if (wasEmpty) {
      backlogged.add(queue.session);
    }
    store.longest.onGrown(queue);
  }

  void onShrunk(SessionQueue queue, int segments) {
    frames -= segments;
    if (queue.cells() == 0) {
      backlogged.remove(queue.session);
    }
  }

  private SessionQueue queue(int session) {
    return requireNonNull(bySession[session]);
  }

  /** The session's queue, lent if it has none, with the limits of the tree in force. */
  private SessionQueue open(int session) {
    SessionQueue queue = bySession[session];
    if (queue == null) {
      queue = store.stock(settings.type(session)).lend();
      assign(queue, session);
    } else if (queue.treeVersion != treeVersion && settings.suits(queue, session)) {
      assign(queue, session);
    }
    return queue;
  }

  private void assign(SessionQueue queue, int session) {
    bySession[session] = queue;
    queue.treeVersion = treeVersion;
    queue.assign(this, session);
  }

  void closeIfEmpty(SessionQueue queue) {
    if (queue.cells() == 0) {
      bySession[queue.session] = null;
      store.stock(queue.type()).takeBack(queue);
    }
  }
}
