package weir.config.account;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import weir.policy.Origin;
import weir.policy.Wording;

/** A set of places in files, written as {@code shape.sh:2-5, 9}. */
final class Lines {
  private static final int SHOWN_RUNS = 12;

  private final Map<String, BitSet> byFile = new LinkedHashMap<>();

  void add(Origin origin) {
    byFile.computeIfAbsent(origin.file(), unused -> new BitSet()).set(origin.line());
  }

  @Override
  public String toString() {
    List<String> files = new ArrayList<>();
    byFile.forEach((file, lines) -> files.add(file + runs(lines)));
    return files.isEmpty() ? "nothing" : String.join(" and ", files);
  }

  private static String runs(BitSet lines) {
    List<String> runs = new ArrayList<>();
    int first = lines.nextSetBit(1);
    while (first > 0 && runs.size() < SHOWN_RUNS) {
      int last = lines.nextClearBit(first) - 1;
      runs.add(first + (last > first ? "-" + last : ""));
      first = lines.nextSetBit(last + 1);
    }
    int more = first < 0 ? 0 : lines.get(first, lines.length()).cardinality();
    return (runs.isEmpty() ? "" : ":" + String.join(", ", runs))
        + (more == 0 ? "" : " and " + Wording.count(more, "more line"));
  }
}
