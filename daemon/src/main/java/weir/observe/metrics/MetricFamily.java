package weir.observe.metrics;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * The series of one metric. They come from numbered items, such as sessions, so that a scrape can
 * stop after any item and go on when its client has caught up.
 */
record MetricFamily(String name, String help, int items, Samples samples) {
  /** Writes the samples of one item, which may have none. */
  interface Samples {
    void write(int item, SampleWriter out);
  }

  static <T> MetricFamily each(
      String name, String help, List<T> items, BiConsumer<T, SampleWriter> samples) {
    return new MetricFamily(
        name, help, items.size(), (item, out) -> samples.accept(items.get(item), out));
  }

  static MetricFamily of(String name, String help, Consumer<SampleWriter> samples) {
    return new MetricFamily(name, help, 1, (item, out) -> samples.accept(out));
  }

  static MetricFamily of(String name, String help, long value) {
    return of(name, help, out -> out.value(value));
  }

  /** Prometheus's conventions make the name tell. */
  String type() {
    return name.endsWith("_total") ? "counter" : "gauge";
  }
}
