package weir.schedule;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.Tree;

/**
 * Orders the sessions of one {@link Tree}. It owns no frames and reads no clock.
 *
 * <p>Sessions are node numbers, and sizes are costs: overhead included, and normally no more than
 * the tree's largest frame. Time is the link's: {@code nowNanos} never goes back, may wrap, and at
 * {@link #next} is the instant at which the frame would start. The pacer hides late wake-ups. No
 * call for a frame allocates while at most 131,072 sessions have a backlog, and none does work in
 * proportion to the number of sessions but {@link #adopt}.
 *
 * <p>An edit of its tree is put in force in place: see {@link #prepare}. Another discipline or
 * frame size needs a new scheduler, built off the packet loop, which adopts the old one's state and
 * is then told of what is queued.
 */
public interface Scheduler {
  int NONE = -1;
  int MOST_FORESEEN = 32;

  /** An edit of the tree, ready to be put in force. */
  @API(status = INTERNAL)
  interface Change {
    /**
     * Runs on the packet loop between two bursts, in a time that goes by the nodes edited. Each
     * keeps its backlog, its lead and its cap's debt. A new one has no credit, and a removed one's
     * backlog is forgotten. Ask {@link Scheduler#next} again afterwards.
     */
    void apply(long nowNanos);
  }

  /** A frame has joined the session's queue. */
  void onArrival(int session, int costBytes, long nowNanos);

  /** Frames have left the session's queue unsent. They are not charged. */
  void onDrop(int session, int costBytes, long nowNanos);

  /**
   * Names the session to serve now that the link is free, or {@link #NONE}. The caller takes a
   * frame from its queue, reports what the queue dropped meanwhile, and then calls {@link #onSent}
   * with the same time. If no frame came out, it asks again.
   */
  int next(long nowNanos);

  /**
   * When to ask again, after {@link #NONE} with frames queued and if none arrives. It is never
   * before the time of that call, and equals it only when the call stopped early to bound its work.
   */
  long wakeNanos();

  /**
   * After {@link #next}: now and then names nodes whose turn is near, so that the caller can fetch
   * their queues into the cache. Returns how many, {@link #MOST_FORESEEN} at most.
   */
  default int foresee(int[] nodes) {
    return 0;
  }

  /**
   * Brings into the cache what {@link #onArrival} reads of these sessions, if they have a backlog.
   */
  @API(status = INTERNAL)
  default void fetchForArrivals(int[] sessions, int count) {}

  /** Brings into the cache what {@link #capsOpenNanos} reads of these sessions. */
  @API(status = INTERNAL)
  default void fetchCaps(int[] sessions, int count) {}

  /** A frame of the session just named has left its queue and starts on the link. */
  void onSent(int session, int costBytes, long nowNanos);

  /**
   * The earliest time, {@code nowNanos} or later, at which every cap above an idle session is open.
   */
  long capsOpenNanos(int session, long nowNanos);

  /**
   * An idle session's frame starts on the link without having queued, because its caps are open and
   * nobody else may send before {@link #wakeNanos}. It took no one's turn, so only the caps are
   * charged. This may be a super-frame.
   */
  void onPassed(int session, int costBytes, long nowNanos);

  /** A session that has a burst must earn it anew, however long it has been idle. */
  @API(status = INTERNAL)
  default void forfeitBurst(int session, long nowNanos) {}

  /**
   * Takes over from a scheduler of any discipline, before any other call. No cap gains a burst by
   * it, and a session that was behind its share stays behind.
   *
   * @param previousNodes for each node, its number in the previous tree, or -1 if it is new
   */
  void adopt(Scheduler previous, int[] previousNodes, long nowNanos);

  /** Starts an {@link #adopt} that goes node by node. The previous scheduler is used no more. */
  @API(status = INTERNAL)
  default void beginAdopting(Scheduler previous, long nowNanos) {}

  /**
   * Takes over one node, after its parent and before any other call names it.
   *
   * @param previousNode its number in the previous tree, or -1 if it is new
   */
  @API(status = INTERNAL)
  default void adoptNode(Scheduler previous, int previousNode, int node, long nowNanos) {}

  /** An idle session has this much queued, in any number of frames. */
  @API(status = INTERNAL)
  default void onBacklog(int session, long backlogBytes, long nowNanos) {
    onArrival(session, Math.toIntExact(backlogBytes), nowNanos);
  }

  /**
   * Gets ready for one {@link Tree#edit} of the tree in force, off the packet loop. Apply one
   * change before preparing the next. Returns nothing if the tree needs a new scheduler.
   */
  @API(status = INTERNAL)
  default @Nullable Change prepare(Tree next) {
    return null;
  }
}
