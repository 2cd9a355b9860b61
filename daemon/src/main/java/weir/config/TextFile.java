package weir.config;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apiguardian.api.API.Status.INTERNAL;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import weir.policy.BadInputException;
import weir.policy.Limits;
import weir.policy.Origin;

/**
 * The one place that turns users' files into text. Whatever the encoding and the line ends were,
 * the text has no byte-order mark and its lines end in {@code \n}, numbered as an editor would.
 */
public final class TextFile {

  private static final String BYTE_ORDER_MARK = "\ufeff";
  private static final String DOS_END_OF_FILE = "\u001a";
  private static final Pattern CODE_FENCE = Pattern.compile("(?m)^```.*");
  private static final int SNIFFED_BYTES = 512;
  private static final int PIECE_BYTES = 1 << 16;

  private TextFile() {}

  public static String read(Path file) {
    return read(file, new Problems());
  }

  @API(status = INTERNAL)
  public static String read(Path file, Problems problems) {
    return decode(readBytes(file), file.toString(), problems);
  }

  /** The same text, for a file that may be large. */
  @API(status = INTERNAL)
  public static CharSequence readLarge(Path file, Problems problems) {
    byte[] bytes = readBytes(file);
    AsciiText inPlace = AsciiText.of(bytes);
    return inPlace != null ? inPlace : decode(bytes, file.toString(), problems);
  }

  private static byte[] readBytes(Path file) {
    var origin = new Origin(file.toString(), 0);
    try {
      byte[] copy = ConfigFiles.copy(file);
      if (copy != null) {
        return copy;
      }
      if (Files.isDirectory(file)) {
        throw new BadInputException(origin, "this is a folder; name a file in it");
      }
      long size = Files.size(file);
      if (size > Limits.MAX_FILE_BYTES) {
        throw tooLarge(origin);
      }
      try (InputStream in = Files.newInputStream(file)) {
        byte[] bytes = readBytes(in, (int) size, origin);
        ConfigFiles.noteRead(file, bytes);
        return bytes;
      }
    } catch (IOException e) {
      throw unreadable(origin, e);
    }
  }

  /** Whether a file that a configuration names is there. A pipe is not: it could block for ever. */
  @API(status = INTERNAL)
  public static boolean isFile(Path file) {
    return ConfigFiles.isFile(file);
  }

  /** Reads a stream to its end. The name is for errors. */
  public static String read(InputStream in, String name) throws IOException {
    return decode(readBytes(in, 0, new Origin(name, 0)), name, new Problems());
  }

  /** The refusal of any file of the user's, text or not, that could not be read. */
  public static BadInputException unreadable(Origin origin, IOException failure) {
    if (failure instanceof NoSuchFileException) {
      return new BadInputException(origin, "no such file");
    }
    if (failure instanceof AccessDeniedException) {
      return new BadInputException(origin, "permission denied; let this user read the file");
    }
    return new BadInputException(origin, "cannot be read: " + failure.getMessage());
  }

  /** The size is only a guess: a pipe has none, and a file may be growing. */
  private static byte[] readBytes(InputStream in, int size, Origin origin) throws IOException {
    byte[] bytes = new byte[size];
    int length = 0;
    // In pieces, since the JDK would keep a native buffer as large as the whole.
    for (int read = 1; length < size && read > 0; length += read) {
      read = in.readNBytes(bytes, length, Math.min(PIECE_BYTES, size - length));
    }
    byte[] rest = in.readNBytes(Limits.MAX_FILE_BYTES - length);
    if (length + rest.length == Limits.MAX_FILE_BYTES && in.read() >= 0) {
      throw tooLarge(origin);
    }
    if (length + rest.length != size) {
      bytes = Arrays.copyOf(bytes, length + rest.length);
    }
    System.arraycopy(rest, 0, bytes, length, rest.length);
    return bytes;
  }

  static String decode(byte[] bytes, String name, Problems problems) {
    var origin = new Origin(name, 0);
    if (startsWith(bytes, "504b0304") || startsWith(bytes, "d0cf11e0")) {
      throw new BadInputException(origin, "this is a workbook or an archive; save it as CSV");
    }
    if (startsWith(bytes, "1f8b")) {
      throw new BadInputException(origin, "this file is compressed; unpack it with gunzip");
    }
    Charset charset = charset(bytes);
    String text;
    try {
      text =
          charset.equals(UTF_8)
              ? LegacyText.utf8OrWindows1252(bytes, name, problems)
              : strictly(bytes, charset);
    } catch (CharacterCodingException e) {
      throw new BadInputException(
          origin, "this " + charset + " file is cut off or damaged; save it again");
    }
    text = text.replace(BYTE_ORDER_MARK, "");
    if (text.indexOf('\r') >= 0) {
      text = text.replace("\r\n", "\n").replace('\r', '\n');
    }
    if (text.startsWith("```")) {
      text = CODE_FENCE.matcher(text).replaceAll(""); // It was copied from a README or a chat.
    }
    int zero = text.indexOf(0);
    if (zero >= 0) {
      throw new BadInputException(
          new Origin(name, lineAt(text, zero)),
          "there is a zero byte here, so the file is damaged or is not text");
    }
    return text.endsWith(DOS_END_OF_FILE) ? text.substring(0, text.length() - 1) : text;
  }

  /** The line, counted from 1, that holds this character. */
  @API(status = INTERNAL)
  public static int lineAt(CharSequence text, int index) {
    return 1 + (int) text.chars().limit(index).filter(c -> c == '\n').count();
  }

  /** Goes by the byte-order mark, or else by the zeros that ASCII has in UTF-16. */
  private static Charset charset(byte[] bytes) {
    if (startsWith(bytes, "fffe0000") || startsWith(bytes, "0000feff")) {
      return Charset.forName("UTF-32");
    }
    int sniffed = Math.min(bytes.length, SNIFFED_BYTES);
    int[] zeros = new int[2];
    for (int i = 0; i < sniffed; i++) {
      zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
    }
    if (startsWith(bytes, "fffe") || zeros[1] - zeros[0] > sniffed / 4) {
      return UTF_16LE;
    }
    return startsWith(bytes, "feff") || zeros[0] - zeros[1] > sniffed / 4 ? UTF_16BE : UTF_8;
  }

  private static String strictly(byte[] bytes, Charset charset) throws CharacterCodingException {
    return charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
  }

  private static boolean startsWith(byte[] bytes, String hex) {
    byte[] mark = HexFormat.of().parseHex(hex);
    return bytes.length >= mark.length
        && Arrays.equals(bytes, 0, mark.length, mark, 0, mark.length);
  }

  private static BadInputException tooLarge(Origin origin) {
    return new BadInputException(
        origin, "the file is larger than the limit of " + (Limits.MAX_FILE_BYTES >> 20) + " MB");
  }
}
