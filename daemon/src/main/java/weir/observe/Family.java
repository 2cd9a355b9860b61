package weir.observe;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * The series of one metric. They come from numbered items, such as sessions, so that a scrape can
 * stop after any item and go on when its client has caught up.
 */
record Family(String name, String help, int items, Samples samples) {
  /** Writes the samples of one item, which may have none. */
  interface Samples {
    void write(int item, SampleWriter out);
  }

  static <T> Family each(
      String name, String help, List<T> items, BiConsumer<T, SampleWriter> samples) {
    return new Family(
        name, help, items.size(), (item, out) -> samples.accept(items.get(item), out));
  }

  static Family of(String name, String help, Consumer<SampleWriter> samples) {
    return new Family(name, help, 1, (item, out) -> samples.accept(out));
  }

  static Family of(String name, String help, int value) {
    return of(name, help, out -> out.value(value));
  }

  /** Prometheus's conventions make the name tell. */
  String type() {
    return name.endsWith("_total") ? "counter" : "gauge";
  }
}
