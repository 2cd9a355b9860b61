package weir.config.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.junit.jupiter.api.Test;
import weir.policy.Origin;

class CsvScannerTest {
  private static final String LETTERS = "aa,,\t\t \"\"\n\n#1";
  private static final List<String> REFUSED = List.of("refused");

  @Test
  void anyTextIsCutAsCommonsCsvCutsIt() {
    var random = new Random(1);
    for (int run = 0; run < 20_000; run++) {
      var text = new StringBuilder();
      random.ints(run % 16, 0, LETTERS.length()).forEach(i -> text.append(LETTERS.charAt(i)));
      char separator = run % 3 == 0 ? '\t' : ',';

      assertThat(scanned(text + "\n", separator))
          .as("%s", text)
          .isEqualTo(parsed(text + "\n", separator));
    }
  }

  private static List<List<String>> scanned(String text, char separator) {
    List<List<String>> rows = new ArrayList<>();
    var scanner = new CsvScanner(text, 0, Origin.BUILT_IN, separator, false);
    try {
      while (scanner.hasRow()) {
        rows.add(scanner.nextRow().cells());
      }
    } catch (CsvScanner.OpenQuoteException e) {
      rows.add(REFUSED);
    }
    return rows;
  }

  private static List<List<String>> parsed(String text, char separator) {
    List<List<String>> rows = new ArrayList<>();
    var format = CSVFormat.RFC4180.builder().setDelimiter(separator).setCommentMarker('#');
    try (CSVParser parser =
        format.setIgnoreSurroundingSpaces(true).get().parse(new StringReader(text))) {
      parser.forEach(record -> rows.add(record.stream().map(CellText::text).toList()));
    } catch (IOException | UncheckedIOException e) {
      rows.add(REFUSED);
    }
    return rows;
  }
}
