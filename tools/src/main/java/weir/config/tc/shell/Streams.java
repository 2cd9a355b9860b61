package weir.config.tc.shell;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import weir.config.TextFile;
import weir.policy.Origin;

/** A script's input, output and files. What it writes to a file is only kept in memory. */
final class Streams {
  /** Text that is read line by line. */
  static final class Input {
    private final String text;
    private final @Nullable Origin start;
    private int at;
    private int linesRead;

    /** The start is where its first line is written, if that is in a file. */
    Input(String text, @Nullable Origin start) {
      this.text = text;
      this.start = start;
    }

    /** With its line end, if it has one. Empty at the end. */
    String nextLine() {
      int end = text.indexOf('\n', at) + 1;
      String line = text.substring(at, end > 0 ? end : text.length());
      at += line.length();
      linesRead++;
      return line;
    }

    String rest() {
      String rest = text.substring(at);
      at = text.length();
      return rest;
    }

    Origin nextOrigin(Origin otherwise) {
      return start == null ? otherwise : new Origin(start.file(), start.line() + linesRead);
    }
  }

  private final Path script;
  private final Variables variables;
  private final Budget budget;
  private final Map<String, StringBuilder> written = new HashMap<>();
  private final Map<Path, String> texts = new HashMap<>();
  private @Nullable Input input;
  private @Nullable StringBuilder output;

  Streams(Path script, Variables variables, Budget budget) {
    this.script = script;
    this.variables = variables;
    this.budget = budget;
  }

  Input input() {
    return input == null ? new Input(Unknown.of("standard input"), null) : input;
  }

  /** In doubt, it is not known whether the text is printed. */
  void print(String text) {
    if (output != null) {
      output.append(variables.doubt == null ? text : Unknown.of("output") + "\n");
      budget.spendChars(text.length(), output.length());
    }
  }

  <T> T reading(Input from, Supplier<T> body) {
    Input outer = input;
    input = from;
    T result = body.get();
    input = outer;
    return result;
  }

  <T> T writing(@Nullable StringBuilder to, Supplier<T> body) {
    StringBuilder outer = output;
    output = to;
    T result = body.get();
    output = outer;
    return result;
  }

  /** Null for a device or a log, which nothing reads again. */
  @Nullable StringBuilder fileToWrite(String name, boolean appends) {
    if (name.startsWith("/dev/") || name.startsWith("/proc/") || name.contains("log")) {
      return null;
    }
    if (!appends && variables.doubt == null) {
      written.remove(name);
    }
    return written.computeIfAbsent(name, unused -> new StringBuilder());
  }

  boolean has(String name) {
    return written.containsKey(name) || find(name).isPresent();
  }

  /** The file's text, which is not known if it is not here. */
  Input open(String name) {
    if (written.containsKey(name)) {
      budget.spendChars(written.get(name).length(), 0);
      return new Input(written.get(name).toString(), null);
    }
    if (name.equals("/dev/null")) {
      return new Input("", null);
    }
    return find(name)
        .map(path -> new Input(read(path), new Origin(path.toString(), 1)))
        .orElseGet(() -> new Input(Unknown.of("the file " + name), null));
  }

  private String read(Path path) {
    String text = texts.computeIfAbsent(path, TextFile::read);
    budget.spendChars(text.length(), 0);
    return text;
  }

  /** Beside the script first, since it may have been copied from another machine. */
  private Optional<Path> find(String name) {
    try {
      Path beside = script.resolveSibling(name.substring(name.lastIndexOf('/') + 1));
      if (!beside.equals(script) && Files.isRegularFile(beside)) {
        return Optional.of(beside);
      }
      // The helpers of init scripts hold no settings, and this machine's state is not the script's.
      boolean isOfThisMachine = name.endsWith("functions") || name.matches("/(proc|sys)/.*");
      return Optional.of(script.resolveSibling(name))
          .filter(path -> !isOfThisMachine && Files.isRegularFile(path));
    } catch (InvalidPathException unknown) {
      return Optional.empty();
    }
  }
}
