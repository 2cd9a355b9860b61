package weir.policy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.policy.Outline.HostPlaces;

/**
 * The runs of nodes that an {@link Outline} keeps for hosts. It is written while its outline is
 * made, and never after. A freed run goes to a later per-host session of the same length.
 */
final class PlaceRuns {
  private final IntPages isPlace;

  /** In the order of their sessions' nodes. */
  private List<HostPlaces> used;

  private List<HostPlaces> free;
  private boolean sharesLists;
  private int freeNodes;

  PlaceRuns() {
    isPlace = new IntPages();
    used = new ArrayList<>();
    free = new ArrayList<>();
  }

  private PlaceRuns(PlaceRuns base) {
    isPlace = base.isPlace.fork();
    used = base.used;
    free = base.free;
    freeNodes = base.freeNodes;
    sharesLists = true;
  }

  PlaceRuns fork() {
    return new PlaceRuns(this);
  }

  List<HostPlaces> all() {
    return Collections.unmodifiableList(used);
  }

  boolean isPlace(int node) {
    return isPlace.get(node) != 0;
  }

  int freeNodes() {
    return freeNodes;
  }

  @Nullable HostPlaces of(int sessionNode) {
    int index = indexOf(sessionNode);
    return index < used.size() && used.get(index).sessionNode() == sessionNode
        ? used.get(index)
        : null;
  }

  HostPlaces add(int sessionNode, PerHost perHost, int count, MemberIndex members) {
    ownLists();
    var run = new HostPlaces(sessionNode, perHost, firstNodeFor(count, members), count);
    used.add(indexOf(sessionNode), run);
    mark(run, 1);
    for (int place = 0; place <= count; place++) {
      members.renew(run.overflowNode() + place);
    }
    return run;
  }

  /** The same nodes, on other terms. */
  void replace(HostPlaces run, PerHost perHost) {
    ownLists();
    used.set(
        indexOf(run.sessionNode()),
        new HostPlaces(run.sessionNode(), perHost, run.overflowNode(), run.count()));
  }

  /** The nodes are not given out again before {@link #release}. */
  void remove(HostPlaces run) {
    ownLists();
    used.remove(indexOf(run.sessionNode()));
    mark(run, 0);
  }

  void release(HostPlaces run) {
    ownLists();
    free.add(run);
    freeNodes += 1 + run.count();
  }

  private int firstNodeFor(int count, MemberIndex members) {
    for (int i = free.size() - 1; i >= 0; i--) {
      if (free.get(i).count() == count) {
        freeNodes -= 1 + count;
        return free.remove(i).overflowNode();
      }
    }
    return members.reserve(1 + count);
  }

  private void mark(HostPlaces run, int flag) {
    for (int place = 0; place <= run.count(); place++) {
      isPlace.set(run.overflowNode() + place, flag);
    }
  }

  /** Where the session's run is, or would go. */
  private int indexOf(int sessionNode) {
    int low = 0;
    for (int high = used.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (used.get(middle).sessionNode() < sessionNode) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  private void ownLists() {
    if (sharesLists) {
      used = new ArrayList<>(used);
      free = new ArrayList<>(free);
      sharesLists = false;
    }
  }
}
