package weir.queue;

/** Which sessions are (m,k) sessions, and what each remembers from one backlog to the next. */
final class MkWindows {
  /** The place of the next arrival in the session's pattern. */
  final byte[] position;

  /** One bit for each of the last frames, set if it was late or lost. */
  final long[] misses;

  private final NodeSet sessions;

  /** For no nodes, unless the scheduler is mk-wfq. */
  MkWindows(int nodes) {
    position = new byte[nodes];
    misses = new long[nodes];
    sessions = new NodeSet(nodes);
  }

  boolean has(int node) {
    return node < misses.length && sessions.contains(node);
  }

  void set(int node, boolean isMk) {
    if (isMk) {
      sessions.add(node);
    } else if (has(node)) {
      sessions.remove(node);
      position[node] = 0;
      misses[node] = 0;
    }
  }

  void adopt(MkWindows previous, int previousNode, int node) {
    if (has(node) && previous.has(previousNode)) {
      position[node] = previous.position[previousNode];
      misses[node] = previous.misses[previousNode];
    }
  }
}
