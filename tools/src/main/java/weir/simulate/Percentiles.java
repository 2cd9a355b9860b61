package weir.simulate;

import java.util.Arrays;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Keeps values as they are until a histogram, good to 1 %, would take less room. */
final class Percentiles {
  private static final int MOST_KEPT = 2_048;
  private static final int DIGITS = 2;

  private long[] kept = new long[4];
  private int count;
  private @Nullable Histogram histogram;

  void add(long value) {
    if (histogram == null && count == MOST_KEPT) {
      histogram = new Histogram(DIGITS);
      Arrays.stream(kept).forEach(histogram::recordValue);
    }
    if (histogram != null) {
      histogram.recordValue(value);
      return;
    }
    if (count == kept.length) {
      kept = Arrays.copyOf(kept, 2 * count);
    }
    kept[count++] = value;
  }

  /** The least value that this percentage of all do not exceed. There must be one. */
  long at(int percent) {
    if (histogram != null) {
      return histogram.getValueAtPercentile(percent);
    }
    Arrays.sort(kept, 0, count);
    return kept[(count * percent - 1) / 100];
  }
}
