package weir.cli.top;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import org.jline.terminal.Attributes;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jline.utils.AttributedString;
import org.jline.utils.NonBlockingReader;

/**
 * The whole terminal, borrowed. It is given back as it was, also when a signal ends the process.
 */
final class TerminalScreen implements AutoCloseable {
  static final int NO_KEY = NonBlockingReader.READ_EXPIRED;

  /** The alternate screen, no cursor, no wrapping; and the reverse. */
  private static final String ENTER = "\033[?1049h\033[?25l\033[?7l";

  private static final String LEAVE = "\033[?7h\033[?25h\033[?1049l";
  private static final long SEQUENCE_MILLIS = 25;

  private final Terminal terminal;
  private final Attributes former;
  private boolean isOpen = true;

  TerminalScreen() throws IOException {
    terminal =
        TerminalBuilder.builder()
            .system(true)
            .encoding(UTF_8)
            .nativeSignals(false)
            .graphemeCluster(false)
            .build();
    former = terminal.getAttributes();
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    terminal.enterRawMode();
    Attributes raw = terminal.getAttributes();
    raw.setLocalFlag(Attributes.LocalFlag.ISIG, false);
    terminal.setAttributes(raw);
    write(ENTER);
  }

  int width() {
    int columns = terminal.getSize().getColumns();
    return columns > 0 ? columns : 80;
  }

  int height() {
    int rows = terminal.getSize().getRows();
    return rows > 0 ? rows : 24;
  }

  void draw(List<AttributedString> lines) {
    var text = new StringBuilder();
    for (int row = 0; row < lines.size(); row++) {
      text.append("\033[").append(row + 1).append(";1H\033[K").append(lines.get(row).toAnsi());
    }
    write(text.toString());
  }

  /** Arrows and function keys arrive as Esc and more, and count as no key. */
  int key(long waitMillis) throws IOException {
    NonBlockingReader keys = terminal.reader();
    int key = keys.read(waitMillis);
    if (key != Controls.ESCAPE || keys.peek(SEQUENCE_MILLIS) < 0) {
      return key;
    }
    int next = keys.read(SEQUENCE_MILLIS);
    if (next == '[' || next == 'O') {
      do {
        next = keys.read(SEQUENCE_MILLIS);
      } while (next >= 0 && next < '@');
    }
    return NO_KEY;
  }

  @Override
  public synchronized void close() {
    if (isOpen) {
      write(LEAVE);
      terminal.setAttributes(former);
      isOpen = false;
    }
  }

  private synchronized void write(String text) {
    if (isOpen) {
      terminal.writer().print(text);
      terminal.flush();
    }
  }
}
