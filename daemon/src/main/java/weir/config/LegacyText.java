package weir.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.util.regex.Pattern;
import weir.policy.Origin;

/**
 * Decodes a file that has no byte-order mark. What is not UTF-8 is Windows-1252, and this is
 * decided line by line, because a file that two programs have edited may hold both.
 */
final class LegacyText {
  private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");

  /** Western words have an accent here and there. Other code pages come out as little else. */
  private static final Pattern NOT_WESTERN =
      Pattern.compile("\\P{ASCII}{3}|(\\P{ASCII}.?){4}|\\ufffd");

  private LegacyText() {}

  static String utf8OrWindows1252(byte[] bytes, String name, Problems problems) {
    String whole = new String(bytes, UTF_8);
    if (whole.indexOf('\ufffd') < 0) {
      return whole;
    }
    var text = new StringBuilder(bytes.length);
    CharsetDecoder utf8 = UTF_8.newDecoder();
    for (int start = 0, end = 1, line = 1; end <= bytes.length; end++) {
      if (end == bytes.length || bytes[end - 1] == '\n' || endsMacLine(bytes, end)) {
        text.append(line(utf8, bytes, start, end, new Origin(name, line++), problems));
        start = end;
      }
    }
    return text.toString();
  }

  private static boolean endsMacLine(byte[] bytes, int end) {
    return bytes[end - 1] == '\r' && bytes[end] != '\n';
  }

  /** One stray byte among UTF-8 is a letter that was typed in later. More are a code page. */
  private static CharSequence line(
      CharsetDecoder utf8, byte[] bytes, int start, int end, Origin origin, Problems problems) {
    ByteBuffer in = ByteBuffer.wrap(bytes, start, end - start);
    CharBuffer out = CharBuffer.allocate(end - start);
    for (int strays = 0; strays <= 1; strays++) {
      if (!utf8.reset().decode(in, out, true).isError()) {
        return out.flip();
      }
      out.put(new String(new byte[] {in.get()}, WINDOWS_1252));
    }
    String line = new String(bytes, start, end - start, WINDOWS_1252);
    if (NOT_WESTERN.matcher(line).find()) {
      problems.warn(
          "lines in an unknown encoding",
          origin,
          () ->
              "this is neither UTF-8 nor Windows-1252, so names may be garbled; save it as UTF-8");
    }
    return line;
  }
}
