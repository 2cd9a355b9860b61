package weir.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A file's bytes, read as text where they lie. A million rows would take 50 MB more as a copy. */
final class AsciiText implements CharSequence {
  private final byte[] bytes;

  private AsciiText(byte[] bytes) {
    this.bytes = bytes;
  }

  /** Null unless {@link TextFile#decode} is sure to give the same characters. */
  static @Nullable AsciiText of(byte[] bytes) {
    for (byte b : bytes) {
      if (b < ' ' && b != '\n' && b != '\t') { // Bytes past ASCII are negative.
        return null;
      }
    }
    return bytes.length > 0 && bytes[0] == '`' ? null : new AsciiText(bytes);
  }

  @Override
  public int length() {
    return bytes.length;
  }

  @Override
  public char charAt(int index) {
    return (char) bytes[index];
  }

  @Override
  public String subSequence(int start, int end) {
    Objects.checkFromToIndex(start, end, bytes.length);
    return new String(bytes, start, end - start, ISO_8859_1);
  }

  @Override
  public String toString() {
    return subSequence(0, bytes.length);
  }
}
