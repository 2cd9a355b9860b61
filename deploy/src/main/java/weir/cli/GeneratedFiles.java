package weir.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import picocli.AutoComplete;

/** Part of the build. Writes the files that follow from the commands, so that none goes stale. */
public final class GeneratedFiles {
  private static final String CHANGELOG =
      """
      weir (%s) unstable; urgency=medium

        * See the project's commits for what has changed.

       -- Weir maintainers <maintainers@weir.example>  %s
      """;

  private GeneratedFiles() {}

  /** Takes the folder that stands for /usr/share, and the version. */
  public static void main(String[] args) throws IOException {
    Path share = Path.of(args[0]);
    String version = args[1];
    OffsetDateTime now = OffsetDateTime.now(ZoneOffset.UTC);
    String date = now.format(DateTimeFormatter.ofPattern("EEE, dd MMM yyyy HH:mm:ss Z", Locale.US));

    // The completion is sourced, never run, so it needs no interpreter line.
    String completion = AutoComplete.bash("weir", Main.commandLine()).replaceFirst("#!.*\n", "");
    write(share.resolve("bash-completion/completions/weir"), completion);
    write(
        share.resolve("man/man1/weir.1.gz"),
        ManPage.of(Main.commandLine().getCommandSpec(), version, now.toLocalDate()));
    write(share.resolve("doc/weir/changelog.gz"), CHANGELOG.formatted(version, date));
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    if (!file.toString().endsWith(".gz")) {
      Files.writeString(file, text);
      return;
    }
    try (OutputStream out = new BestGzip(Files.newOutputStream(file))) {
      out.write(text.getBytes(UTF_8));
    }
    // Debian asks for gzip -9, and tells by this byte of the header, which Java leaves at zero.
    byte[] bytes = Files.readAllBytes(file);
    bytes[8] = 2;
    Files.write(file, bytes);
  }

  private static final class BestGzip extends GZIPOutputStream {
    BestGzip(OutputStream out) throws IOException {
      super(out);
      def.setLevel(Deflater.BEST_COMPRESSION);
    }
  }
}
