package weir.policy;

import java.util.BitSet;

/** The columns that a character takes in a terminal, which the JDK does not tell. */
final class TerminalWidth {
  /** East Asian wide and full-width characters, and emoji (Unicode Standard Annex 11). */
  private static final BitSet WIDE =
      ranges(
          """
          1100-115f 231a-231b 2329-232a 23e9-23ec 23f0 23f3 25fd-25fe 2614-2615 2630-2637
          2648-2653 267f 268a-268f 2693 26a1 26aa-26ab 26bd-26be 26c4-26c5 26ce 26d4 26ea
          26f2-26f3 26f5 26fa 26fd 2705 270a-270b 2728 274c 274e 2753-2755 2757 2795-2797 27b0
          27bf 2b1b-2b1c 2b50 2b55 2e80-303e 3041-3247 3250-a4c6 a960-a97c ac00-d7a3 f900-fad9
          fe10-fe6b ff01-ff60 ffe0-ffe6 16fe0-1b2fb 1d300-1d376 1f004 1f0cf 1f18e 1f191-1f19a
          1f1e6-1f320 1f32d-1f335 1f337-1f37c 1f37e-1f393 1f3a0-1f3ca 1f3cf-1f3d3 1f3e0-1f3f0
          1f3f4 1f3f8-1f3fa 1f400-1f43e 1f440 1f442-1f4fc 1f4ff-1f53d 1f54b-1f54e 1f550-1f567
          1f57a 1f595-1f596 1f5a4 1f5fb-1f64f 1f680-1f6c5 1f6cc 1f6d0-1f6d2 1f6d5-1f6d7
          1f6eb-1f6ec 1f6f4-1f6fc 1f7e0-1f7eb 1f90c-1f93a 1f93c-1f945 1f947-1f9ff 1fa70-1faff
          20000-3fffd
          """);

  /** Hangul's vowels and final consonants, and skin tones, which join the character before. */
  private static final BitSet JOINING = ranges("1160-11ff 1f3fb-1f3ff");

  private static final int SOFT_HYPHEN = 0xad;

  private TerminalWidth() {}

  static int columns(int codePoint) {
    return switch (Character.getType(codePoint)) {
      case Character.NON_SPACING_MARK, Character.ENCLOSING_MARK -> 0;
      case Character.FORMAT -> codePoint == SOFT_HYPHEN ? 1 : 0;
      default -> JOINING.get(codePoint) ? 0 : WIDE.get(codePoint) ? 2 : 1;
    };
  }

  private static BitSet ranges(String hexRanges) {
    var set = new BitSet();
    for (String range : hexRanges.strip().split("\\s+", -1)) {
      String[] ends = range.split("-", -1);
      set.set(Integer.parseInt(ends[0], 16), Integer.parseInt(ends[ends.length - 1], 16) + 1);
    }
    return set;
  }
}
