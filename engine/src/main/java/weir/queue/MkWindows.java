package weir.queue;

/** What each (m,k) session remembers from one backlog to the next. */
final class MkWindows {
  /** The place of the next arrival in the session's pattern. */
  final byte[] position;

  /** One bit for each of the last frames, set if it was late or lost. */
  final long[] misses;

  MkWindows(int nodes) {
    position = new byte[nodes];
    misses = new long[nodes];
  }
}
