package weir.config.tc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static weir.config.tc.TcImportTest.assertRefused;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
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
        "tc qdisc show dev lan | grep -q '^qdisc htb 1:' && $ADD 9mbit",
        "$IPT -t filter -F\ncase $MODE in start) $ADD 9mbit;; *) exit 1;; esac",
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
        "cat plans | while read r; do $ADD $r; done",
        "for r in $(mysql -e q); do $ADD 1mbit; done",
        "for f in /etc/shaper/*; do $ADD 1mbit; done",
        "for r in 1 2; do ping -c1 x && continue; $ADD ${r}mbit; done",
        "R=1; while ping x; do [ $R = 2 ] && $ADD 1mbit; R=2; done",
        ". /etc/default/absent; $ADD 1mbit $EXTRA",
        "$ADD $RATE ceil 2mbit",
        "$ADD ${RATE}kbit",
        "if grep -q x y; then $ADD 1mbit; fi",
        "R=1; if grep -q x y; then R=2; fi; $ADD ${R}mbit",
        "R=$(cat rate); $ADD $R",
        "$ADD $1",
        "tc -b rules.txt"
      })
  void whatOnlyRunningCouldTellPointsToTheLiveInterface(String script) {
    assertRefused(Imported.ROOT + ADD + script, "in:7: ", "--dev");
  }

  /** Each script calls {@code c} with a class's minor and its rate in kbit. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "for i in $(seq 2 3 9) {20..22} 3{1,2}; do c 1$i $((i * 100)); done",
        "for ((i = 1, r = 64; i <= 4; i++, r *= 2)); do c 3$i $r; done",
        "i=0; while [ $i -lt 5 ]; do i=`expr $i + 1`; [ $i = 2 ] && continue; c 3$i 64; ((i > 3)) && break; done",
        "n=30; until (( n >= 33 )); do let n+=1; c $(printf '%02x' $n)0 $((n > 31 ? 2 ** 7 : 16#40)); done",
        "for a in 1 2 3; do for b in 1 2; do [ $a$b = 21 ] && continue 2; c 3$a$b 64; done; done",
        "A=(64 128 # it's a list\n '256'); A+=(512); for i in ${!A[@]}; do c 3$i ${A[$i]}; done; c 4${#A[@]} 9",
        "declare -A R=([a]=64 [b]=128); R[c]=9; for k in \"${!R[@]}\"; do c 3$k $((R[$k] * 2)); done",
        "ip=10.0.7.31/24; h=${ip%/*}; c ${h##*.} ${#ip}; c 4${ip:5:1} ${h//./}; c 50 ${NONE:-7}${h:+0}",
        "for u in 31:64 32:128; do c $(echo $u | cut -d: -f1) `echo $u | awk -F: '{print $2}'`; done",
        "while IFS=, read -r id rate rest; do\n case $id in ''|\\#*) continue;; esac; c $id $rate\ndone <<E\n#id\n31,64,a,b\n\n32,128\nE",
        "printf '%s %s\\n' 31 64 '#x' 1 32 9 | grep -v '^#' | while read a b; do c $a $b; n=5; done; c 4$n 8",
        "half() { echo $(($1 / 2)); }; big() { [ $1 -gt 99 ]; }; for r in 64 256; do big $r && c 3$r $(half $r); done",
        "set -- 31 64 32 128; while [ $# -gt 0 ]; do c $1 $2; shift 2; done",
        "set -- -r 64 -x; while getopts r:x o; do case $o in r) R=$OPTARG;; [xy]) I=31;; esac; done; c $I $R",
        "S=x; if [ ! -z \"$S\" -a -z \"$NONE\" ] && ! [[ $S == y* || $S =~ ^[0-9]+$ ]]; then c 31 64; else c 32 9; fi",
        "R1=64; n=R1; c 31 ${!n}; eval \"r=\\$R$((0 + 1))\"; c 32 $r; (r=9); c 33 $(echo \"$r * 3 / 2\" | bc)",
        "for i in $NONE; do c 31 1; done; read a b <<< '32 64'; c $a $b; [ $NONE = x ] || c 33 8"
      })
  void loopsAndExpansionsGiveTheCommandsThatBashGives(String body) throws Exception {
    String script =
        "c() { tc class add dev lan parent 1:1 classid 1:$1 htb rate $2kbit; }\n" + body;
    Process bash = new ProcessBuilder("bash", "-c", "tc() { echo tc \"$@\"; }\n" + script).start();
    String commands = new String(bash.getInputStream().readAllBytes(), UTF_8);

    assertThat(commands).contains("tc class add");
    assertThat(Imported.text(Imported.ROOT + script).config())
        .isEqualTo(Imported.text(Imported.ROOT + commands).config());
  }

  @Test
  void anUnsetVariableIsEmptyAndTheOperatorCanGiveItOrTheArguments() {
    String script = Imported.ROOT + ADD + "R=$(uci get rate)\n$ADD ${R}mbit $EXTRA ceil $2";
    var source = new TcImport().calledWith(List.of("start", "20mbit"), Map.of("R", "9"));
    Imported imported = Imported.of(source.read(Path.of("in"), script).finish(null));

    assertThat(imported.line("1:30")).contains("min { down = 9mbit }, max { down = 20mbit }");
    assertThat(imported.notes()).contains("in:8: EXTRA is not set, so it was taken as empty");
  }

  @Test
  void aHookIsFollowedPastItsTestOfWhatItsCallerSets() {
    Imported imported = Imported.text("[ \"$IFACE\" = lan ] || exit 0\n" + Imported.ROOT);

    assertThat(imported.notes()).contains("in:1: this exit may depend on a variable");
  }

  @Test
  void anInterfaceThatOnlyRunningCouldNameIsLeftToTheOperator() {
    Imported imported =
        Imported.text("IF=$(ip route | head -1)\n" + Imported.ROOT.replace("lan", "$IF"));

    assertThat(imported.line("1:10")).contains("max { down = 1mbit }");
    assertThat(imported.notes()).contains("does not name the lan port");
  }

  @Test
  void aListBesideTheScriptIsReadAndABatchThatItWritesIsOnlyRemembered() throws Exception {
    Files.writeString(folder.resolve("users"), "30 9mbit\r\n");
    Path batch = folder.resolve("batch");
    String body =
        "while read id r; do echo class add dev lan parent 1:1 classid 1:$id htb rate $r; done </etc/users >%s\ntc -b %1$s";
    Path script = Files.writeString(folder.resolve("s.sh"), Imported.ROOT + body.formatted(batch));

    assertThat(Imported.file(script).line("1:30")).contains("max { down = 9mbit }");
    assertThat(batch).doesNotExist();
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
    assertThat(imported.notes()).contains("in:6: \"touch\" was not run", "in:8: firewall rules");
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
    assertRefused("while :; do :; done", "in:1: ", "limit of 65,536 rounds");
    assertRefused("for i in $(seq 1 999999999999); do :; done", "limit of 65,536 rounds");
    assertRefused("echo {1..300}{1..300}", "limit of 65,536 rounds");
    assertRefused("f() { :;:;:;:;:;:;:;:; }; while :; do f; f; done", "1,000,000 commands");
    assertRefused("A=xx\n" + "A=$A$A\n".repeat(40), "grows past");
    assertRefused("( ".repeat(10_000), "nested too deeply");
    assertRefused("echo " + "$(".repeat(10_000), "nested too deeply");
    assertRefused("true\necho 'open\n", "in:2: the ' here is never closed");
    assertRefused("if true; then\n", "expected fi");
  }
}
