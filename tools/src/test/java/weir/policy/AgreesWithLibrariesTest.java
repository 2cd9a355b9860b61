package weir.policy;

import static org.assertj.core.api.Assertions.assertThat;

import inet.ipaddr.ipv6.IPv6Address;
import java.util.stream.IntStream;
import org.jline.utils.WCWidth;
import org.junit.jupiter.api.Test;

/** The engine may use no library, so its own text forms are held against those of two. */
class AgreesWithLibrariesTest {
  @Test
  void everyPatternOfZeroGroupsIsWrittenInTheCanonicalForm() {
    for (int pattern = 0; pattern < 256; pattern++) {
      long high = groups(pattern >> 4);
      long low = groups(pattern);
      assertThat(Prefix.ipv6(high, low, 128))
          .hasToString(new IPv6Address(high, low).toCanonicalString());
    }
  }

  @Test
  void lettersDigitsAndSymbolsAreAsWideAsTheTerminalLibraryDrawsThem() {
    IntStream differing =
        IntStream.rangeClosed(' ', Character.MAX_CODE_POINT)
            .filter(
                c -> Character.isLetterOrDigit(c) || Character.getType(c) == Character.OTHER_SYMBOL)
            .filter(AgreesWithLibrariesTest::isInCommonUse)
            .filter(c -> TerminalWidth.columns(c) != WCWidth.wcwidth(c));
    assertThat(differing).isEmpty();
    assertThat(PlainText.columns("e\u0301")).isEqualTo(1);
  }

  /** Elsewhere the JDK's and the library's versions of Unicode may differ. */
  private static boolean isInCommonUse(int codePoint) {
    return codePoint < 0xa000
        || (codePoint >= 0xac00 && codePoint < 0xd7a4)
        || (codePoint >= 0x1f300 && codePoint < 0x1f650);
  }

  private static long groups(int fourBits) {
    long groups = 0;
    for (int i = 0; i < 4; i++) {
      groups = (groups << 16) | ((fourBits >> i & 1) * (0xfa0fL >> (4 * i)));
    }
    return groups;
  }
}
