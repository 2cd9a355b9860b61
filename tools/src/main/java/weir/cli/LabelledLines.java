package weir.cli;

import java.util.ArrayList;
import java.util.List;

/** Lines of text, each under a short heading in the left margin. */
final class LabelledLines {
  private final List<String> lines = new ArrayList<>();

  void add(String heading, String text) {
    lines.add("%-10s %s".formatted(heading, text));
  }

  /** With no texts, the heading is left out too. */
  void add(String heading, List<String> texts) {
    for (int i = 0; i < texts.size(); i++) {
      add(i == 0 ? heading : "", texts.get(i));
    }
  }

  List<String> lines() {
    return lines;
  }
}
