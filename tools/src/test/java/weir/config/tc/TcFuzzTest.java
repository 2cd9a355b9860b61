package weir.config.tc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.Fuzzing;
import weir.policy.BadInputException;

/** Any text is either refused with a message or gives a configuration that loads. */
public final class TcFuzzTest {
  private static final List<String> SAMPLES =
      List.of(
          "office.sh",
          "isp.batch",
          "isp.plain.txt",
          "isp.json.txt",
          "isp.graph.txt",
          "init.sh",
          "loops.sh");

  @Test
  void noBytesEndInAStackTrace(@TempDir Path scratch) throws Exception {
    List<byte[]> corpus = texts().stream().map(text -> text.getBytes(UTF_8)).toList();

    Fuzzing.run(TcFuzzTest.class, "weir.config.tc.**", corpus, 500, scratch);
  }

  public static void fuzzerTestOneInput(byte[] input) {
    imports(new String(input, UTF_8));
  }

  @Test
  void samplesWithWordsSwappedAndLost() throws Exception {
    var random = new Random(1);
    List<List<String>> samples =
        texts().stream().map(text -> List.of(text.split("(?<=[\\s,])"))).toList();
    int imported = 0;
    for (int run = 0; run < 1_500; run++) {
      List<String> words = new ArrayList<>(samples.get(run % samples.size()));
      for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
        int at = random.nextInt(words.size());
        int other = random.nextInt(words.size());
        // Taking the word that follows a like word keeps many results readable.
        int like = words.subList(other, words.size() - 1).indexOf(words.get(Math.max(0, at - 1)));
        words.set(at, random.nextInt(8) == 0 ? "" : words.get(like < 0 ? other : other + like + 1));
      }
      imported += imports(String.join("", words)) ? 1 : 0;
    }
    assertThat(imported).isBetween(200, 1_300);
  }

  private static boolean imports(String text) {
    try {
      return !Imported.text(text).config().isEmpty();
    } catch (BadInputException refused) {
      return false;
    }
  }

  private static List<String> texts() throws Exception {
    List<String> texts = new ArrayList<>();
    for (String sample : SAMPLES) {
      texts.add(Files.readString(Imported.sample(sample)));
    }
    return texts;
  }
}
