package weir.config.tc;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.config.TextFile;
import weir.config.account.ImportNotes;
import weir.config.tc.convert.DirectionAssignment;
import weir.config.tc.convert.DirectionMerge;
import weir.config.tc.convert.FirstMatch;
import weir.config.tc.convert.MergedTree;
import weir.config.tc.shell.ScriptInterpreter;
import weir.config.tc.show.LiveDevice;
import weir.config.tc.show.ShowText;
import weir.config.tc.state.TcState;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Link;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Problem;

/** Reads a tc set-up from any number of sources, and then gives the policy that does the same. */
public final class TcImport {
  /** What tc -c, or a saved terminal, adds to the text. */
  private static final Pattern COLOUR = Pattern.compile("\\e\\[[\\d;?]*[a-zA-Z]");

  private final ImportNotes notes = new ImportNotes();
  private final TcState setup = new TcState(notes);
  private final ShowText shown = new ShowText(setup, notes);
  private final List<String> sources = new ArrayList<>();
  private @Nullable List<String> arguments;
  private Map<String, String> environment = Map.of();

  /** The policy, and all that it does not carry over or had to assume. */
  public record Result(Policy policy, List<Problem> notes) {}

  /**
   * For the scripts read from now on: their arguments, if known, and variables that they inherit.
   */
  @API(status = INTERNAL)
  public TcImport calledWith(@Nullable List<String> newArguments, Map<String, String> variables) {
    arguments = newArguments;
    environment = variables;
    return this;
  }

  /** Reads a script, a batch file, or saved output of {@code tc ... show}. Nothing is run. */
  public TcImport readFile(Path file) {
    return read(file, TextFile.read(file));
  }

  /** Asks tc about an interface, and about any ifb device that its ingress is redirected to. */
  public TcImport readDevice(String name) {
    sources.add(name);
    new LiveDevice(setup, shown, notes).read(name);
    return this;
  }

  TcImport read(Path file, String saved) {
    String text = COLOUR.matcher(saved).replaceAll("");
    sources.add(file.toString());
    if (ShowText.isShown(text)) {
      shown.read(text, file.toString());
    } else {
      new ScriptInterpreter(file, arguments, environment, setup, notes).read(text);
    }
    return this;
  }

  /**
   * Joins what has been read.
   *
   * @param upDevice the interface whose egress is the up direction, or null to tell by the filters
   */
  public Result finish(@Nullable String upDevice) {
    return finishWith(upDevice == null ? Map.of() : Map.of(upDevice, Direction.UP));
  }

  /** The same, given for any interface the direction of what leaves it. */
  @API(status = INTERNAL)
  public Result finishWith(Map<String, Direction> egresses) {
    notes.throwErrors();
    var origin = new Origin(String.join(", ", sources), 0);
    var sides = new DirectionAssignment(setup, egresses, origin, notes);
    if (sides.shapings().isEmpty()) {
      List<Problem> problems = new ArrayList<>(notes.list());
      String message =
          "found no HTB class, TBF, CAKE or policer with a rate. Give a tc script, a batch file, the output of tc qdisc, class and"
              + " filter show, or a shaped interface with --dev";
      problems.add(0, new Problem(origin, message));
      throw new BadInputException(problems);
    }
    Map<Direction, FirstMatch> matches = new EnumMap<>(Direction.class);
    sides
        .shapings()
        .forEach((way, shaping) -> matches.put(way, new FirstMatch(shaping, way, notes)));
    var members = new MergedTree(DirectionMerge.of(matches, notes), notes);
    Link link = sides.link();
    return new Result(
        new Policy(
            link, Discipline.WF2Q_M, members.groups, members.sessions, members.fallback, List.of()),
        notes.list());
  }

  /** Once finished: what was carried over, approximated and left out, by line. */
  @API(status = INTERNAL)
  public List<String> account() {
    return notes.account();
  }
}
