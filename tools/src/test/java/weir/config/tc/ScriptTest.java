package weir.config.tc;

import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.tc.TcImportTest.assertRefused;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptTest {
  private static final String ADD = "ADD='tc class add dev lan parent 1:1 classid 1:30 htb rate'\n";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "R=9; f() { local R=1; }; f; $ADD ${R}mbit",
        "$ADD 9mbit # a customer's line",
        "R=9; $ADD ${R}mbit 2>/dev/null || exit 1",
        "export UP=10000\n$ADD $((UP*9/10))kbit",
        "UP=4\n$ADD $[ ($UP - 1) * 3 ]mbit >>log 2>&1",
        "R=`expr 4 + 5`\nsudo $ADD \"$R\"'mbit'",
        "R=${1:-9mbit}\n$ADD \\ \n  $R",
        "TC=$(which tc)\n$TC class add dev lan parent 1:1 classid 1:$(printf %x 48) htb rate 9mbit",
        "$TC class add dev lan parent 1:1 classid 1:30 htb rate 9mbit",
        "add() {\n local rate=$2\n $ADD $rate\n return\n $ADD 1mbit\n}\nadd x 9mbit",
        "function go { $ADD 9mbit; }\ncase \"$1\" in\n stop) tc qdisc del dev lan root;;\n start|up) go;;\n *) exit 1\nesac",
        "if [ \"$1\" = stop ]; then tc qdisc del dev lan root; exit; fi\n$ADD 9mbit",
        "F=no\nif [ $F = yes ]; then R=1; elif [[ -n $F ]]; then R=9; else R=2; fi\n$ADD ${R}mbit",
        "[ $(id -u) -eq 0 ] || { echo \"not root\" >&2; exit 1; }\nmodprobe ifb && $ADD 9mbit",
        "for d in a b; do echo $d; done\ncat <<EOF\n$ADD 1mbit, isn't it\nEOF\n$ADD 9mbit\nexit\n$ADD x",
        "R=9\ntc -force -batch - <<-EOF\n\tclass add dev lan parent 1:1 classid 1:30 htb rate ${R}mbit\n\tEOF"
      })
  void scriptsAreFollowedAsTheShellWould(String script) {
    assertThat(Imported.text(Imported.ROOT + ADD + script).line("1:30"))
        .contains("max { down = 9mbit }");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "for i in $(seq 1 9); do $ADD ${i}mbit; done",
        "cat plans | while read r; do $ADD $r; done",
        "add() { $ADD 1mbit; }; for ((i = 0; i < 9; i++)); do add; done",
        "if grep -q x y; then $ADD 1mbit; fi",
        "R=1; if grep -q x y; then R=2; fi; $ADD ${R}mbit",
        "R=1; ((R++)); $ADD ${R}mbit",
        "R=$(cat rate); $ADD $R",
        "$ADD $1",
        "tc -b rules.txt"
      })
  void whatOnlyRunningCouldTellPointsToTheLiveInterface(String script) {
    assertRefused(Imported.ROOT + ADD + script, "in:7: ", "--dev");
  }

  @Test
  void nothingIsRunAndOtherCommandsAreListed() {
    Path trace = folder.resolve("trace");
    Imported imported =
        Imported.text(
            Imported.ROOT
                + "X=$(touch %s)\ntouch %s\n".formatted(trace, trace)
                + "iptables -t mangle -A FORWARD -s 10.0.0.1 -j MARK --set-mark 16");

    assertThat(trace).doesNotExist();
    assertThat(imported.notes()).contains("in:7: \"touch\" was not run", "in:8: firewall rules");
  }

  @Test
  void settingsAreReadFromBesideTheScript() throws Exception {
    Files.writeString(folder.resolve("rates"), "RATE=9mbit\r\n");
    Path script = folder.resolve("shape.sh");
    String body = "[ -f /etc/default/rates ] && . /etc/default/rates\n$ADD $RATE";
    Files.writeString(script, Imported.ROOT + ADD + body);

    assertThat(Imported.file(script).line("1:30")).contains("max { down = 9mbit }");
  }

  @Test
  void settingsMayHaveTheScriptsOwnName() throws Exception {
    Path settings = Files.createDirectory(folder.resolve("default")).resolve("shaper");
    Files.writeString(settings, "RATE=9mbit");
    Path script = folder.resolve("shaper");
    Files.writeString(script, Imported.ROOT + ADD + ". '" + settings + "'\n$ADD $RATE");

    assertThat(Imported.file(script).line("1:30")).contains("max { down = 9mbit }");
  }

  @Test
  void runawayScriptsAreRefused() {
    assertRefused("f() { f; f; }; f", "deep");
    assertRefused("A=xx\n" + "A=$A$A\n".repeat(40), "grows past");
    assertRefused("( ".repeat(10_000), "nested too deeply");
    assertRefused("echo " + "$(".repeat(10_000), "nested too deeply");
    assertRefused("true\necho 'open\n", "in:2: the ' here is never closed");
    assertRefused("if true; then\n", "expected fi");
  }
}
