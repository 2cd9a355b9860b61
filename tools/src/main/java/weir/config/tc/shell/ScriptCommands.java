package weir.config.tc.shell;

import static weir.policy.Wording.quote;

import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.tc.ImportNotes;
import weir.config.tc.TcInputException;
import weir.config.tc.state.CommandWords;
import weir.config.tc.state.TcState;
import weir.policy.Origin;

/** Picks the tc commands out of those that a script would run, and reports the others. */
final class ScriptCommands {
  private static final String USE_DEV =
      " Weir never runs a script: import from the live interface with --dev NAME, or give it the"
          + " saved output of tc show";
  private static final Set<String> WRAPPERS = Set.of("sudo", "exec", "eval", "command", "env");

  /** They have no bearing on shaping, and are taken to succeed. */
  private static final Set<String> HARMLESS =
      Set.of(
          ":",
          "true",
          "echo",
          "printf",
          "set",
          "cd",
          "sleep",
          "logger",
          "trap",
          "modprobe",
          "insmod",
          "rmmod",
          "ip",
          "ifconfig",
          "ethtool",
          "sysctl");

  private final TcState setup;
  private final ImportNotes notes;
  private boolean hasBuilt;

  ScriptCommands(TcState setup, ImportNotes notes) {
    this.setup = setup;
    this.notes = notes;
  }

  /**
   * Reads one expanded command.
   *
   * @param doubt the loop or test that it lies in, if it may not run exactly once
   * @param batches follows a batch that the command gives to tc
   */
  CommandStatus read(
      List<String> words,
      ShellSyntax.Command command,
      @Nullable Origin doubt,
      Consumer<ShellSyntax> batches) {
    int at = 0;
    while (at + 1 < words.size() && isWrapper(words.get(at))) {
      at++;
    }
    String program = words.get(at).substring(words.get(at).lastIndexOf('/') + 1);
    boolean isTc = program.equals("tc");
    at += isTc ? 1 : 0;
    for (; at < words.size() && words.get(at).startsWith("-"); at++) {
      if (CommandWords.shortens(words.get(at).replaceFirst("--?", ""), "batch")) {
        batches.accept(batch(command));
        return CommandStatus.YES;
      }
      at += words.get(at).matches("-n|-netns") ? 1 : 0;
    }
    List<String> rest = words.subList(Math.min(at, words.size()), words.size());
    if (isTc || isBatchLine(rest)) {
      return tc(rest, command, doubt);
    }
    if (!HARMLESS.contains(program) || words.contains("tc")) {
      noteOther(program, words, command.origin());
      return program.equals("false") ? CommandStatus.NO : CommandStatus.MAYBE;
    }
    return CommandStatus.YES;
  }

  /** An unknown word in front is most likely $TC or $SUDO. */
  private static boolean isWrapper(String word) {
    return WRAPPERS.contains(word) || word.equals(Variables.UNKNOWN);
  }

  private static boolean isBatchLine(List<String> words) {
    return !words.isEmpty()
        && Stream.of("qdisc", "class", "filter")
            .anyMatch(o -> CommandWords.shortens(words.get(0), o));
  }

  private static ShellSyntax batch(ShellSyntax.Command command) {
    ShellLexer.Token document = command.document();
    if (document == null) {
      throw new TcInputException(
          "this hands tc a batch. Give that file to weir import tc instead." + USE_DEV);
    }
    return ShellParser.parse(document.text(), new Origin(command.origin().file(), document.line()));
  }

  private CommandStatus tc(
      List<String> words, ShellSyntax.Command command, @Nullable Origin doubt) {
    String verb = words.size() < 2 ? "show" : words.get(1);
    if (Stream.of("show", "list", "ls", "get")
        .anyMatch(reads -> CommandWords.shortens(verb, reads))) {
      return CommandStatus.MAYBE;
    }
    boolean isKnown = words.stream().allMatch(Variables::isKnown);
    boolean deletes = CommandWords.shortens(verb, "delete");
    if (deletes && (doubt != null || !isKnown)) {
      if (hasBuilt) {
        notes.add(
            command.origin(), "cannot tell whether this deletes anything; it was passed over");
      }
      return CommandStatus.YES;
    }
    if (doubt != null) {
      throw new TcInputException(
          "this tc command depends on the loop or test at line " + doubt.line() + "." + USE_DEV);
    }
    if (!isKnown) {
      String shown = String.join(" ", words).replace(Variables.UNKNOWN, "???");
      throw new TcInputException(
          "only running the script can tell the ??? in: " + shown + "." + USE_DEV);
    }
    hasBuilt |= !deletes;
    setup.play(CommandWords.written(words, command.origin()));
    return CommandStatus.YES;
  }

  private void noteOther(String program, List<String> words, Origin origin) {
    boolean marks =
        program.matches("ip6?tables.*|nft|ebtables")
            && words.stream().anyMatch(word -> word.matches("(?i)(conn)?mark|classify|priority"));
    notes.add(
        origin,
        marks
            ? "firewall rules pick the class here, and they are not read: give those sessions an ip"
            : quote(program.replace(Variables.UNKNOWN, "???"))
                + " was not run, and whatever it does is left out");
  }
}
