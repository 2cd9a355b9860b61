package weir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.cli.Invocation.weir;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExplainCommandTest {
  @TempDir Path folder;
  private Path file;

  @BeforeEach
  void configure() throws IOException {
    file =
        Files.writeString(
            folder.resolve("weir.conf"),
            """
            link { lan = a, wan = b, rate { down = 1gbit, up = 500mbit } }, control.socket = none.sock
            groups = [{ name = dorms, max = 600mbit }]
            sessions = [
              { name = voice, match = [{ dscp = ef, port = "5060-5061" }] }
              { name = halls, parent = dorms, ip = ["198.51.100.0/24"], per-host { max = 20mbit } }
              { name = warden, ip = ["198.51.100.8/29"], min = 5mbit, weight = 2 }
              { name = printer, mac = ["02:00:5e:00:53:01"] }
            ]
            """);
  }

  @Test
  void theFileAloneGivesTheRuleItsLineAndThePath() {
    assertThat(explain("198.51.100.7", 0))
        .isEqualTo(
            """
            session    halls
            rule       ip 198.51.100.0/24 (weir.conf:5)
            except     match port 5060-5061 dscp ef goes to voice (weir.conf:4)
            path       host 198.51.100.7: max 20 Mbit/s, weight 1
                       session halls: max none, weight 1
                       group dorms: max 600 Mbit/s, weight 1
                       link: 1 Gbit/s down and 500 Mbit/s up
            now        unknown: no daemon is running weir.conf
            """);
  }

  @Test
  void everyKindOfTargetIsFollowed() {
    assertThat(explain("198.51.100.9", 0))
        .contains("ip 198.51.100.8/29 (weir.conf:6)", "min 5 Mbit/s, weight 2");
    assertThat(explain("0200.5e00.5301", 0)).contains("session    printer", "weir.conf:7");
    assertThat(explain("2001:db8::1", 0)).contains("session    default", "none names 2001:db8::1");
    assertThat(explain("dorms", 0)).contains("group dorms: max 600 Mbit/s").doesNotContain("rule");
    assertThat(explain("example.com", 2)).contains("\"example.com\" is neither an IP address");
  }

  private String explain(String target, int status) {
    Invocation run = weir("explain", target, "-c", file.toString());
    assertThat(run.status()).as(run::toString).isEqualTo(status);
    return (run.out() + run.err()).replace(folder + "/", "");
  }
}
