package weir.config.tc.shell;

import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.shell.Streams.Input;
import weir.config.tc.state.CommandWords;
import weir.config.tc.state.TcDevice;
import weir.config.tc.state.TcState;
import weir.config.tc.state.TcText;
import weir.policy.Origin;

/** Picks the tc commands out of the programs that a script would run, and reports the others. */
final class ScriptCommands {
  static final String USE_DEV =
      " Weir never runs a script: import from the live interface with --dev NAME, or give it the"
          + " saved output of tc show";

  private static final int MOST_ERRORS = 1_000;
  private static final Pattern BLANKS = Pattern.compile("\\s+");
  private static final Set<String> WRAPPERS = Set.of("sudo", "exec", "command", "env", "doas");
  private static final List<String> OBJECTS = List.of("qdisc", "class", "filter");
  private static final List<String> READING_VERBS = List.of("show", "list", "ls", "get");

  /** They have no bearing on shaping, and are taken to succeed. */
  private static final Set<String> HARMLESS =
      Set.of(
          ("cd sleep logger trap wait shopt umask modprobe insmod rmmod lsmod ip ifconfig ethtool"
                  + " sysctl rm mkdir clear")
              .split(" ", -1));

  private final Shell shell;
  private final TcState setup;
  private final ImportNotes notes;
  private boolean hasBuilt;

  ScriptCommands(Shell shell, TcState setup, ImportNotes notes) {
    this.shell = shell;
    this.setup = setup;
    this.notes = notes;
  }

  /** Whether these first words are those of a command that adds something to an interface. */
  static boolean builds(List<String> words) {
    return words.stream().anyMatch(OBJECTS::contains)
        && (words.contains("add") || words.contains("replace") || words.contains("change"));
  }

  boolean hasBuilt() {
    return hasBuilt;
  }

  /** Reads one expanded command. */
  CommandStatus read(List<String> words, Origin origin) {
    if (words.isEmpty()) {
      return CommandStatus.YES;
    }
    int at = startOfProgram(words);
    String program = words.get(at).substring(words.get(at).lastIndexOf('/') + 1);
    boolean isTc = program.equals("tc");
    at += isTc ? 1 : 0;
    for (; at < words.size() && words.get(at).startsWith("-"); at++) {
      if (CommandWords.shortens(words.get(at).replaceFirst("--?", ""), "batch")) {
        batch(at + 1 < words.size() ? words.get(at + 1) : "-", origin);
        return CommandStatus.YES;
      }
      at += words.get(at).matches("-n|-netns") ? 1 : 0;
    }
    List<String> rest = words.subList(Math.min(at, words.size()), words.size());
    boolean isBatchLine =
        !rest.isEmpty()
            && shortensAny(rest.get(0), OBJECTS)
            && !(rest.size() > 1 && rest.get(1).startsWith("-"));
    if (isTc || isBatchLine) {
      return tc(rest, origin);
    }
    shell.streams.print(Unknown.of("output") + "\n");
    if (!HARMLESS.contains(program) || words.contains("tc")) {
      noteOther(program, words, origin);
      return CommandStatus.MAYBE;
    }
    return CommandStatus.YES;
  }

  /** An unknown word in front is most likely $TC or $SUDO. */
  private static int startOfProgram(List<String> words) {
    boolean isInNamespace =
        words.size() > 4 && words.subList(1, 3).equals(List.of("netns", "exec"));
    int at = isInNamespace ? 4 : 0;
    while (at + 1 < words.size()
        && (WRAPPERS.contains(words.get(at))
            || (Unknown.isIn(words.get(at)) && words.get(at).endsWith("" + Unknown.MARK)))) {
      at++;
    }
    return at;
  }

  private static boolean shortensAny(String word, List<String> keywords) {
    for (String keyword : keywords) {
      if (CommandWords.shortens(word, keyword)) {
        return true;
      }
    }
    return false;
  }

  private void batch(String file, Origin caller) {
    Input input = file.equals("-") ? shell.streams.input() : shell.streams.open(file);
    Origin origin = input.nextOrigin(caller);
    String begun = "";
    for (String line = input.nextLine(); !line.isEmpty(); line = input.nextLine()) {
      shell.budget.spendCommand();
      String text = begun + line.substring(0, (line + "#").indexOf('#')).strip();
      shell.budget.spendChars(text.length(), text.length());
      begun = text.endsWith("\\") ? text.substring(0, text.length() - 1) + " " : "";
      if (text.startsWith("" + Unknown.MARK)) {
        throw new UnreadableException(
            "this hands tc a batch that is not here. Put it beside the script." + USE_DEV);
      } else if (begun.isEmpty()) {
        tc(
            Unknown.isIn(text)
                ? shell.expansion.split(text, Integer.MAX_VALUE)
                : List.of(BLANKS.split(text, -1)),
            origin);
        origin = input.nextOrigin(caller);
      }
    }
  }

  private CommandStatus tc(List<String> given, Origin origin) {
    String verb = given.size() < 2 ? "show" : given.get(1);
    if (shortensAny(verb, READING_VERBS)) {
      // A script that looks for its own work is followed as on the first run after a boot.
      shell.streams.print(hasBuilt ? listing(given) : "");
      return CommandStatus.YES;
    }
    Origin doubt = shell.variables.doubt;
    List<String> words = withNamelessDevices(given);
    boolean deletes = CommandWords.shortens(verb, "delete");
    if (deletes
        && (doubt != null || Unknown.isIn(words) || !words.contains("dev") || words.size() < 5)) {
      if (hasBuilt) {
        notes.add(origin, "cannot tell whether this deletes anything; it was passed over");
      }
      return CommandStatus.YES;
    }
    if (doubt != null) {
      throw new UnreadableException(
          "this tc command depends on the loop or test at line %d, which only running it can tell.%s"
              .formatted(doubt.line(), advice()));
    }
    if (Unknown.isIn(words)) {
      String unknown = words.stream().filter(Unknown::isIn).findFirst().orElseThrow();
      int start = unknown.indexOf(Unknown.MARK) + 1;
      throw new UnreadableException(
          "this tc command needs %s and only running the script can tell that.%s"
              .formatted(
                  unknown.substring(start, (unknown + Unknown.MARK).indexOf(Unknown.MARK, start)),
                  advice()));
    }
    hasBuilt |= !deletes;
    long earlierErrors = notes.errorCount();
    setup.play(CommandWords.written(words, origin));
    if (notes.errorCount() > earlierErrors && !shell.variables.everUnset.isEmpty()) {
      throw new UnreadableException(
          "the script does not set %s.%s"
              .formatted(String.join(", ", shell.variables.everUnset), advice()));
    } else if (notes.errorCount() > MOST_ERRORS) {
      notes.throwErrors();
    }
    return CommandStatus.YES;
  }

  /** Only the start of each line about qdiscs, which is what scripts look for. */
  private String listing(List<String> words) {
    int dev = words.indexOf("dev") + 1;
    if (dev == 0 || dev == words.size() || !words.get(0).equals("qdisc")) {
      return Unknown.of("output") + "\n";
    }
    var text = new StringBuilder();
    setup.device(Unknown.shown(words.get(dev))).stream()
        .flatMap(device -> device.qdiscs.values().stream())
        .forEach(
            qdisc -> {
              boolean isRoot = qdisc.parent() == TcDevice.ROOT;
              text.append("qdisc ")
                  .append(qdisc.kind())
                  .append(' ')
                  .append(TcText.name(qdisc.id()));
              text.append(isRoot ? " root" : " parent " + TcText.name(qdisc.parent())).append('\n');
            });
    shell.budget.spendChars(text.length(), 0);
    return text.toString();
  }

  private static String advice() {
    return " Give it with --set NAME=VALUE or --args, or put a missing file beside the script."
        + USE_DEV;
  }

  /** The policy does not depend on an interface's name, so long as each keeps its own. */
  private static List<String> withNamelessDevices(List<String> words) {
    if (!Unknown.isIn(words)) {
      return words;
    }
    List<String> named = new ArrayList<>(words);
    for (int i = 1; i < named.size(); i++) {
      if (named.get(i - 1).equals("dev")) {
        named.set(i, Unknown.shown(named.get(i)).replace(", which is empty here,", ""));
      }
    }
    return named;
  }

  private void noteOther(String program, List<String> words, Origin origin) {
    boolean marks =
        program.matches("ip6?tables.*|nft|ebtables")
            && words.stream().anyMatch(word -> word.matches("(?i)(conn)?mark|classify|priority"));
    notes.leftOut(
        origin,
        marks
            ? "firewall rules pick the class here, and they are not read: give those sessions an ip"
            : quote(Unknown.shown(program)) + " was not run, and whatever it does is left out");
  }
}
