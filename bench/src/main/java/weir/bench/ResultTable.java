package weir.bench;

import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Samples by measure and contender, shown as medians with their spread and the ratio to HTB. */
final class ResultTable {
  private static final MathContext DIGITS = new MathContext(3);

  private final String title;
  private final List<DeviceUnderTest> contenders;
  private final Map<String, Map<DeviceUnderTest, List<Double>>> rows = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();
  private boolean hasFailure;

  ResultTable(String title, List<DeviceUnderTest> contenders) {
    this.title = title;
    this.contenders = contenders;
  }

  void add(String measure, DeviceUnderTest contender, double sample) {
    System.err.printf("  %s: %s%n", measure, number(sample));
    rows.computeIfAbsent(measure, row -> new HashMap<>())
        .computeIfAbsent(contender, cell -> new ArrayList<>())
        .add(sample);
  }

  /** Runs a trial. If it fails, the table says why and the others go on. */
  void attempt(String name, Runnable trial) {
    try {
      trial.run();
    } catch (BenchNetwork.BeyondLimit e) {
      notes.add(name + ": " + e.getMessage());
    } catch (IllegalStateException | UncheckedIOException e) {
      notes.add(name + " failed: " + e.getMessage());
      hasFailure = true;
    }
  }

  List<DeviceUnderTest> contenders() {
    return contenders;
  }

  boolean hasFailure() {
    return hasFailure;
  }

  String markdown() {
    List<DeviceUnderTest> compared =
        contenders.contains(DeviceUnderTest.HTB)
            ? Stream.of(DeviceUnderTest.WEIR, DeviceUnderTest.XDP)
                .filter(contenders::contains)
                .toList()
            : List.of();
    List<String> header = new ArrayList<>(List.of("measure"));
    contenders.forEach(contender -> header.add(contender.toString()));
    compared.forEach(contender -> header.add(contender + "/htb"));
    List<List<String>> lines = new ArrayList<>(List.of(header));
    lines.add(header.stream().map(cell -> "---").toList());
    rows.forEach(
        (measure, cells) -> {
          List<String> line = new ArrayList<>(List.of(measure));
          contenders.forEach(contender -> line.add(summary(cells.get(contender))));
          compared.forEach(
              weir -> line.add(ratio(cells.get(weir), cells.get(DeviceUnderTest.HTB))));
          lines.add(line);
        });
    return "\n## "
        + title
        + "\n\n"
        + aligned(lines)
        + notes.stream().map(note -> "\n- " + note).collect(Collectors.joining());
  }

  private static String aligned(List<List<String>> lines) {
    StringBuilder text = new StringBuilder();
    for (List<String> line : lines) {
      for (int i = 0; i < line.size(); i++) {
        int column = i;
        int width = lines.stream().mapToInt(other -> other.get(column).length()).max().orElse(0);
        text.append("| ").append(line.get(i)).append(" ".repeat(width + 1 - line.get(i).length()));
      }
      text.append("|\n");
    }
    return text.toString();
  }

  private static String summary(@Nullable List<Double> samples) {
    if (samples == null) {
      return "-";
    }
    String spread =
        " (%s to %s)".formatted(number(Collections.min(samples)), number(Collections.max(samples)));
    return number(median(samples)) + (samples.size() > 1 ? spread : "");
  }

  private static String ratio(@Nullable List<Double> weir, @Nullable List<Double> htb) {
    return weir == null || htb == null ? "-" : number(median(weir) / median(htb));
  }

  static double median(List<Double> samples) {
    List<Double> sorted = samples.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  private static String number(double value) {
    return Double.isFinite(value)
        ? new DecimalFormat("#,##0.###", DecimalFormatSymbols.getInstance(Locale.ROOT))
            .format(BigDecimal.valueOf(value).round(DIGITS))
        : "-";
  }
}
