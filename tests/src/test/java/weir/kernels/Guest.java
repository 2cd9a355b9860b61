package weir.kernels;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import weir.lab.Wait;

/** A root shell in a virtual machine. One runs at a time, and it ends with this JVM. */
final class Guest {
  /** Longer than any wait inside a script, so only a guest that hangs gets this far. */
  private static final Duration PATIENCE = Duration.ofMinutes(6);

  private static final String END = "-- script ended with ";

  private static Guest current;

  private final String series;
  private final Path console;
  private final Process qemu;
  private final Writer shell;
  private final BlockingQueue<Optional<String>> lines = new LinkedBlockingQueue<>();

  private Guest(String series) throws IOException {
    this.series = series;
    console = Files.createDirectories(Path.of("target")).resolve("console-" + series + ".log");
    String folder = GuestImage.folder().toString();
    qemu =
        new ProcessBuilder(
                "../bin/boot-kernel", series, console.toString(), folder, GuestImage.javaHome())
            .redirectErrorStream(true)
            .start();
    shell = qemu.outputWriter(UTF_8);
    Thread reader = new Thread(this::readLines, "guest-" + series);
    reader.setDaemon(true);
    reader.start();
    Runtime.getRuntime().addShutdownHook(new Thread(qemu::destroyForcibly));
    String setUp =
        ". /boot/guest-tools; make_file small %d; make_file large %d"
            .formatted(Transfers.SMALL_BYTES, Transfers.LARGE_BYTES);
    exchange(setUp, setUp);
  }

  /** Ends the guest before this one. */
  static Guest boot(String series) {
    if (current != null) {
      Wait.exit(current.qemu.destroyForcibly(), PATIENCE);
      current = null;
    }
    try {
      current = new Guest(series);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return current;
  }

  static Guest current() {
    return current == null ? boot(System.getProperty("weir.kernel", "6.1")) : current;
  }

  boolean hasTcx() {
    return !series.equals("6.1");
  }

  /** Runs a Bash script and returns all that it wrote. The first command that fails throws. */
  String run(String script) {
    // As one word, so that a mistake in the script cannot swallow the shell's next input.
    return exchange(
        "(set -e; eval '" + script.replace("'", "'\\''") + "') </dev/null 2>&1", script);
  }

  private String exchange(String commands, String script) {
    try {
      shell.append(commands).append("\nprintf '\\n%s\\n' \"" + END + "$?\"\n").flush();
      var output = new StringBuilder();
      String line = nextLine(output);
      for (; !line.startsWith(END); line = nextLine(output)) {
        output.append(line).append('\n');
      }
      if (!line.equals(END + 0)) {
        throw new AssertionError("%s%s on Linux %s:\n%s".formatted(output, line, series, script));
      }
      return output.toString().strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  private String nextLine(CharSequence output) throws IOException, InterruptedException {
    Optional<String> line = lines.poll(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    if (line == null || line.isEmpty()) {
      qemu.destroyForcibly();
      String said = Files.exists(console) ? new String(Files.readAllBytes(console), UTF_8) : "";
      throw new IllegalStateException("the guest has hung or ended:\n" + output + said);
    }
    return line.get();
  }

  private void readLines() {
    try {
      qemu.inputReader(UTF_8).lines().map(Optional::of).forEach(lines::add);
    } catch (UncheckedIOException ended) {
      // Ending QEMU closes the stream under the reader.
    }
    lines.add(Optional.empty());
  }
}
