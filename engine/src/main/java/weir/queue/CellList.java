package weir.queue;

import static weir.queue.FramePool.NO_FRAME;

/**
 * Which of a pool's cells are free, and which follows which in a long frame. The cell freed last is
 * used first, so memory that no backlog has needed is never touched.
 *
 * <p>One thread alters it. Another may follow a chain that it has been handed.
 */
final class CellList {
  private final int[] next;
  private int firstFree = NO_FRAME;
  private int firstUntouched;
  private int taken;

  CellList(int cells) {
    next = new int[cells];
  }

  int free() {
    return next.length - taken;
  }

  int next(int cell) {
    return next[cell];
  }

  int skip(int first, int count) {
    int cell = first;
    for (int i = 0; i < count; i++) {
      cell = next[cell];
    }
    return cell;
  }

  /** Returns the first of a chain of cells. */
  int take(int count) {
    int first = takeOne();
    extend(first, count - 1);
    return first;
  }

  /** Lengthens the chain that ends with this cell, and returns its new end. */
  int extend(int last, int count) {
    int cell = last;
    for (int i = 0; i < count; i++) {
      int added = takeOne();
      next[cell] = added;
      cell = added;
    }
    return cell;
  }

  void giveBack(int first, int count) {
    next[skip(first, count - 1)] = firstFree;
    firstFree = first;
    taken -= count;
  }

  private int takeOne() {
    taken++;
    if (firstFree == NO_FRAME) {
      return firstUntouched++;
    }
    int cell = firstFree;
    firstFree = next[cell];
    return cell;
  }
}
