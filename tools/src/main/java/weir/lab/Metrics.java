package weir.lab;

import java.util.Arrays;
import java.util.List;
import weir.policy.Direction;

/** One scrape of {@code /metrics}. */
public final class Metrics {
  private final List<String> samples;

  /** What became of a direction's frames. */
  public record Account(long received, long sent, long dropped, long queued) {
    public boolean isBalanced() {
      return received == sent + dropped + queued;
    }
  }

  private Metrics(List<String> samples) {
    this.samples = samples;
  }

  static Metrics parse(String text) {
    return new Metrics(text.lines().filter(line -> !line.startsWith("#")).toList());
  }

  /**
   * The sum of the series that have this name and all these labels, each written as in {@code
   * direction=up}. Throws if there is none, so that a misspelt name cannot read as zero.
   */
  public double sum(String name, String... labels) {
    return samples.stream()
        .filter(sample -> sample.startsWith(name + "{") || sample.startsWith(name + " "))
        .filter(sample -> Arrays.stream(labels).allMatch(label -> hasLabel(sample, label)))
        .mapToDouble(sample -> Double.parseDouble(sample.substring(sample.lastIndexOf(' ') + 1)))
        .reduce(Double::sum)
        .orElseThrow(() -> new IllegalStateException("no " + name + Arrays.toString(labels)));
  }

  public Account account(Direction direction) {
    String label = "direction=" + direction.key();
    return new Account(
        (long) sum("weir_link_received_packets_total", label),
        (long) sum("weir_link_sent_packets_total", label),
        (long) sum("weir_link_dropped_packets_total", label),
        (long) sum("weir_link_queued_packets", label));
  }

  private static boolean hasLabel(String sample, String label) {
    String quoted = label.replaceFirst("=", "=\"") + '"';
    return sample.contains("{" + quoted) || sample.contains("," + quoted);
  }

  @Override
  public String toString() {
    return String.join("\n", samples);
  }
}
