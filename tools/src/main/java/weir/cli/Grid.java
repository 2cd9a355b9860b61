package weir.cli;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import weir.policy.PlainText;

/** Rows of a name, right-aligned figures in equal blocks of columns, and a remark. */
final class Grid {
  private static final int WIDEST_NAME = 44;
  private static final int GAP = 2;

  private record GridRow(String name, List<String> figures, String remark) {}

  private final List<GridRow> rows = new ArrayList<>();

  /** A row with no figures may run across the columns. */
  void add(String name, List<String> figures, String remark) {
    rows.add(new GridRow(PlainText.of(name), figures, PlainText.of(remark)));
  }

  List<String> lines(List<String> blockTitles) {
    int nameWidth = 0;
    int[] widths = new int[rows.get(0).figures().size()];
    for (GridRow row : rows) {
      for (int i = 0; i < row.figures().size(); i++) {
        nameWidth = Math.max(nameWidth, Math.min(WIDEST_NAME, PlainText.columns(row.name())));
        widths[i] = Math.max(widths[i], GAP + row.figures().get(i).length());
      }
    }
    int perBlock = widths.length / blockTitles.size();
    var titles = new StringBuilder(" ".repeat(nameWidth));
    for (int block = 0; block < blockTitles.size(); block++) {
      widths[block * perBlock] += GAP;
      int blockWidth = Arrays.stream(widths, block * perBlock, (block + 1) * perBlock).sum();
      String title = "── " + blockTitles.get(block) + " ";
      titles.append(" ".repeat(2 * GAP)).append(title);
      titles.append("─".repeat(Math.max(0, blockWidth - 2 * GAP - title.length())));
    }
    List<String> lines = new ArrayList<>(List.of(titles.toString()));
    for (GridRow row : rows) {
      var line = new StringBuilder(row.name());
      line.append(" ".repeat(Math.max(0, nameWidth - PlainText.columns(row.name()))));
      for (int i = 0; i < row.figures().size(); i++) {
        String figure = row.figures().get(i);
        line.append(" ".repeat(widths[i] - figure.length())).append(figure);
      }
      lines.add(line.append("   ").append(row.remark()).toString().stripTrailing());
    }
    return lines;
  }
}
