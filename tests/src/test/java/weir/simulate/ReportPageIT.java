package weir.simulate;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The installed command writes a report, and Chromium draws it with no other file at hand. */
class ReportPageIT {
  @TempDir Path folder;

  @Test
  void plotsAreDrawnAndANameStaysText() throws IOException, InterruptedException {
    Files.writeString(
        folder.resolve("weir.conf"),
        """
        link { lan = lan0, wan = wan0, rate = 2mbit }
        sessions = [{ name = "</script><!--<img src=x> 100%s" }, { name = café }]
        """);
    String weir = System.getProperty("weir.launcher");
    run(
        weir,
        "simulate",
        "-c=weir.conf",
        "--duration=2s",
        "--scheduler=a-peq,wfq",
        "--html=r.html");
    String page =
        run(
            "chromium",
            "--headless",
            "--no-sandbox",
            "--disable-background-networking",
            "--user-data-dir=profile",
            "--dump-dom",
            folder.resolve("r.html").toUri().toString());
    assertThat(page.split("<canvas", -1)).hasSize(1 + 2 * 3);
    assertThat(page)
        .contains("<td>&lt;/script&gt;&lt;!--&lt;img src=x&gt; 100%s</td>", "<td>café</td>")
        .doesNotContain("<img");
  }

  private String run(String... command) throws IOException, InterruptedException {
    Path out = folder.resolve("out");
    Path err = folder.resolve("err");
    Process process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    try {
      assertThat(process.waitFor(120, SECONDS)).isTrue();
      assertThat(process.exitValue()).as(Files.readString(err)).isZero();
      return Files.readString(out);
    } finally {
      process.destroyForcibly();
    }
  }
}
