package weir.policy;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * An array that never changes, and whose edited copies share every page that was not written. An
 * edit costs a page and the list of pages, some 8 KB at a million elements. What was never set is
 * null.
 */
final class Pages<T> {
  private static final int PAGE_BITS = 9;
  private static final int PAGE_SIZE = 1 << PAGE_BITS;
  private static final @Nullable Object[] BLANK = new Object[PAGE_SIZE];

  private final @Nullable Object[][] pages;

  Pages() {
    this(new Object[0][]);
  }

  private Pages(@Nullable Object[][] pages) {
    this.pages = pages;
  }

  @Nullable T get(int index) {
    return read(pages, index);
  }

  Editor<T> edit() {
    return new Editor<>(pages);
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Only a T is ever stored.
  private static <T> @Nullable T read(@Nullable Object[][] pages, int index) {
    int page = index >>> PAGE_BITS;
    return page < pages.length ? (T) pages[page][index & (PAGE_SIZE - 1)] : null;
  }

  /** Copies a page when it is first written. */
  static final class Editor<T> {
    private @Nullable Object[][] shared;
    private @Nullable Object[][] pages;

    private Editor(@Nullable Object[][] shared) {
      this.shared = shared;
      pages = shared;
    }

    @Nullable T get(int index) {
      return read(pages, index);
    }

    void set(int index, @Nullable T value) {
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

    /** An editor that starts from what this one holds. This one must not be written again. */
    Editor<T> fork() {
      return new Editor<>(pages);
    }

    Pages<T> build() {
      shared = pages;
      return new Pages<>(pages);
    }
  }
}
