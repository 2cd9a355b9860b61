package weir.simulate.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import weir.policy.PlainText;

/** A report for a terminal. */
public final class ReportText {
  private ReportText() {}

  public static List<String> lines(Report report) {
    List<String> lines = new ArrayList<>(List.of(report.title(), Tables.summary(report)));
    lines.addAll(report.notes());
    report.runs().forEach(run -> add(lines, Tables.sessions(run), column -> column > 0));
    if (!report.figures().isEmpty()) {
      add(lines, Tables.figures(report.figures()), column -> column == 2 || column == 3);
    }
    return lines.stream().map(PlainText::of).toList();
  }

  private static void add(List<String> lines, Tables.TextTable table, IntPredicate isNumeric) {
    lines.add("");
    lines.add(table.title() + (table.subtitle().isEmpty() ? "" : ": " + table.subtitle()));
    int[] widths = new int[table.rows().get(0).size()];
    for (List<String> row : table.rows()) {
      for (int column = 0; column < widths.length; column++) {
        widths[column] = Math.max(widths[column], PlainText.columns(row.get(column)));
      }
    }
    for (List<String> row : table.rows()) {
      var line = new StringBuilder();
      for (int column = 0; column < widths.length; column++) {
        String cell = row.get(column);
        String padding = " ".repeat(widths[column] - PlainText.columns(cell));
        line.append("  ").append(isNumeric.test(column) ? padding + cell : cell + padding);
      }
      lines.add(line.toString().stripTrailing());
    }
    if (!table.footnote().isEmpty()) {
      lines.add("  " + table.footnote());
    }
  }
}
