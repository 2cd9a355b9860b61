package weir.queue;

import static java.util.Objects.requireNonNull;

import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The flows of one {@link FqCodelQueue} while it has several. They take turns, and one that has
 * just begun goes first.
 *
 * <p>A session owns one flow and borrows more. If none is left to borrow, its further flows share
 * the one that it owns until that has emptied, which keeps each of them in order.
 *
 * <p>A flow that has begun a super-frame goes on with it for as long as frames leave at the same
 * instant, and then waits that much longer. So its segments can leave in one piece.
 */
final class FlowTurns {
  /** Bounds the search for the fattest flow, which otherwise announces itself by arriving. */
  private static final int SEARCHED_FLOWS = 16;

  final CodelFlow own = new CodelFlow();

  /** Tells its flows from other queues' in the table. Its session's number may change. */
  final int serial;

  private final FlowTable flows;

  private @Nullable CodelFlow newFlows;
  private @Nullable CodelFlow oldFlows;
  private CodelFlow fattest = own;

  /** The flow that was served last, if it is in the middle of a super-frame. */
  private @Nullable CodelFlow inRun;

  private int listedFlows;
  private boolean isOwnShared;

  FlowTurns(FlowTable flows) {
    this.flows = flows;
    serial = flows.nextSerial();
  }

  /** Begins with its own flow, which has been given the session's frames. */
  void begin(boolean isNew) {
    if (isNew) {
      newFlows = FlowLists.append(null, own);
    } else {
      oldFlows = FlowLists.append(null, own);
    }
    listedFlows = 1;
  }

  /** Gives back all that it has borrowed, which must be empty. */
  void end() {
    inRun = null;
    while (listedFlows > 0) {
      retire(unlistFirst());
    }
  }

  /** Whether all the frames are again those of one old flow, which is its own. */
  boolean isOwnAlone() {
    return listedFlows == 1 && oldFlows == own && !isOwnShared;
  }

  void append(FramePool pool, int frame, int bucket, int quantumBytes) {
    CodelFlow flow = flowFor(bucket, quantumBytes);
    flow.append(pool, frame);
    flow.backlogBytes += pool.costBytes(frame);
    if (flow.backlogBytes > fattest.backlogBytes) {
      fattest = flow;
    }
  }

  int removeOldest(FramePool pool, CodelFlow flow, int mostBytes) {
    inRun = null;
    int frame = flow.removeOldest(pool, mostBytes);
    flow.backlogBytes -= pool.costBytes(frame);
    return frame;
  }

  /** A frame that was removed is to be sent. */
  void charge(FramePool pool, CodelFlow flow, int frame) {
    flow.deficitBytes -= pool.costBytes(frame);
    if (pool.superFrames().isSlice(frame)) {
      inRun = flow;
    }
  }

  /** The flow to serve, of which there must be one. */
  CodelFlow next(boolean isSameInstant, int quantumBytes) {
    return isSameInstant && inRun != null ? inRun : inTurn(quantumBytes);
  }

  /** A guess at {@link #next} that alters nothing. It may be empty. */
  CodelFlow likelyNext() {
    CodelFlow first = first();
    return first.deficitBytes > 0 && !first.isEmpty() ? first : FlowLists.first(first);
  }

  private CodelFlow first() {
    return FlowLists.first(requireNonNull(newFlows != null ? newFlows : oldFlows));
  }

  CodelFlow fattest(long backlogBytes, int quantumBytes) {
    if ((long) fattest.backlogBytes * listedFlows < backlogBytes) {
      fattest = inTurn(quantumBytes);
      searchFattest(newFlows);
      searchFattest(oldFlows);
    }
    return fattest;
  }

  boolean allMatch(FramePool pool, IntPredicate test) {
    return FlowLists.allMatch(newFlows, pool, test) && FlowLists.allMatch(oldFlows, pool, test);
  }

  private CodelFlow flowFor(int bucket, int quantumBytes) {
    boolean isOwnListed = own.nextInList != null;
    if (isOwnListed && own.bucket == bucket) {
      return own;
    }
    CodelFlow flow = listedFlows > (isOwnListed ? 1 : 0) ? flows.find(this, bucket) : null;
    if (flow != null) {
      return flow;
    }
    flow = !isOwnListed ? own : isOwnShared ? null : flows.lend(this, bucket, listedFlows - 1);
    if (flow == null) {
      isOwnShared = true;
      return own;
    }
    flow.open(bucket, quantumBytes);
    newFlows = FlowLists.append(newFlows, flow);
    listedFlows++;
    return flow;
  }

  /** The flow that has both a frame and credit. */
  private CodelFlow inTurn(int quantumBytes) {
    while (true) {
      CodelFlow flow = first();
      if (flow.deficitBytes > 0 && !flow.isEmpty()) {
        return flow;
      }
      // An emptied new flow takes a turn among the old, or it could stay new for ever.
      boolean staysListed = newFlows != null || flow.deficitBytes <= 0;
      if (flow.deficitBytes <= 0) {
        flow.deficitBytes += quantumBytes;
      }
      if (!staysListed) {
        retire(unlistFirst());
      } else if (newFlows == null) {
        oldFlows = flow; // The list is circular, so its first is now its last.
      } else {
        unlistFirst();
        oldFlows = FlowLists.append(oldFlows, flow);
      }
    }
  }

  private CodelFlow unlistFirst() {
    CodelFlow first = first();
    if (newFlows != null) {
      newFlows = FlowLists.removeFirst(newFlows);
    } else {
      oldFlows = FlowLists.removeFirst(requireNonNull(oldFlows));
    }
    return first;
  }

  private void retire(CodelFlow flow) {
    listedFlows--;
    if (flow == own) {
      isOwnShared = false;
      return;
    }
    if (flow == fattest) {
      fattest = own;
    }
    flows.takeBack(this, flow);
  }

  private void searchFattest(@Nullable CodelFlow list) {
    CodelFlow flow = list;
    for (int i = 0; flow != null && i < SEARCHED_FLOWS; i++) {
      if (flow.backlogBytes > fattest.backlogBytes) {
        fattest = flow;
      }
      flow = flow.nextInList == list ? null : flow.nextInList;
    }
  }
}
