package weir.queue;

import static java.util.Objects.requireNonNull;

import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A circular list of flows, named by its last flow, whose successor is the first. Null is the empty
 * list. Each operation returns the list's new name, so a list costs its owner one field.
 */
final class FlowLists {
  private FlowLists() {}

  static CodelFlow first(CodelFlow last) {
    return requireNonNull(last.nextInList);
  }

  static boolean allMatch(@Nullable CodelFlow last, FramePool pool, IntPredicate test) {
    for (CodelFlow flow = last; flow != null; ) {
      if (!flow.allMatch(pool, test)) {
        return false;
      }
      flow = flow.nextInList == last ? null : flow.nextInList;
    }
    return true;
  }

  static CodelFlow append(@Nullable CodelFlow last, CodelFlow flow) {
    if (last == null) {
      flow.nextInList = flow;
    } else {
      flow.nextInList = last.nextInList;
      last.nextInList = flow;
    }
    return flow;
  }

  static @Nullable CodelFlow removeFirst(CodelFlow last) {
    CodelFlow first = first(last);
    last.nextInList = first.nextInList;
    first.nextInList = null;
    return first == last ? null : last;
  }
}
