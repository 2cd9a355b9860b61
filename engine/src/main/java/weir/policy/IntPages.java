package weir.policy;

import java.util.Arrays;

/** {@link Pages} of {@code int}s. What was never set is zero. */
final class IntPages {
  private static final int PAGE_BITS = 10;
  private static final int PAGE_SIZE = 1 << PAGE_BITS;
  private static final int[] BLANK = new int[PAGE_SIZE];

  private int[][] pages;

  /** The pages that others may hold. */
  private final int[][] shared;

  IntPages() {
    this(new int[0][]);
  }

  private IntPages(int[][] shared) {
    this.shared = shared;
    pages = shared;
  }

  /** A copy to write to. This one must not be written again. */
  IntPages fork() {
    return new IntPages(pages);
  }

  int get(int index) {
    int page = index >>> PAGE_BITS;
    return page < pages.length ? pages[page][index & (PAGE_SIZE - 1)] : 0;
  }

  void set(int index, int value) {
    int page = index >>> PAGE_BITS;
    if (pages == shared || page >= pages.length) {
      int length = pages.length;
      pages = Arrays.copyOf(pages, page < length ? length : page + 1 + page / 8);
      Arrays.fill(pages, length, pages.length, BLANK);
    }
    if (pages[page] == BLANK || (page < shared.length && pages[page] == shared[page])) {
      pages[page] = pages[page].clone();
    }
    pages[page][index & (PAGE_SIZE - 1)] = value;
  }
}
