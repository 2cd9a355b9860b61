package weir.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class AsciiTextTest {
  private static final String[] PIECES = {
    "a,1", "\n", "\t", " ", "\r", "\0", "```", "\u001a", "\u00e9", "PK\3\4", "\u007f"
  };

  @Test
  void bytesAreReadInPlaceOnlyIfDecodingWouldChangeNothing() {
    var random = new Random(1);
    int inPlace = 0;
    for (int run = 0; run < 2_000; run++) {
      var file = new StringBuilder();
      random.ints(run % 5, 0, PIECES.length).forEach(i -> file.append(PIECES[i]));
      byte[] bytes = file.toString().getBytes(ISO_8859_1);
      AsciiText text = AsciiText.of(bytes);
      if (text != null) {
        inPlace++;
        assertThat(text).hasToString(TextFile.decode(bytes, "t.csv", new Problems()));
      }
    }
    assertThat(inPlace).isGreaterThan(500);
  }
}
