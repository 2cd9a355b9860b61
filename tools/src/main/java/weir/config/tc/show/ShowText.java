package weir.config.tc.show;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import weir.config.account.ImportNotes;
import weir.config.account.UnreadableException;
import weir.config.tc.state.CommandWords;
import weir.config.tc.state.TcDevice;
import weir.config.tc.state.TcState;
import weir.policy.Origin;

/**
 * Reads the output of {@code tc ... show}, in text, JSON or both: before 6.2, {@code tc -j} prints
 * classes as text.
 *
 * <p>Asked about one interface, tc does not name it. Such lines belong to the interface of the last
 * prompt, or else to a nameless one, until an id comes a second time and so starts the next.
 */
public final class ShowText {
  private static final Pattern ENTRY =
      Pattern.compile(
          "(?:qdisc|class) +[a-z_]\\w* +\\p{XDigit}*:.*"
              + "|filter +(?:dev|parent|protocol|pref|ingress|egress|root) .*");
  private static final Pattern BRANCH = Pattern.compile("([ |]*)\\+---\\((\\S+)\\) (\\w+)(.*)");
  private static final Pattern PROMPT = Pattern.compile("(?:^|[\\s/])tc\\s.*?\\bdev\\s+(\\S+)");
  private static final Pattern JSON = Pattern.compile("\\[\\s*(?:[{\\]].*)?");

  /** Other text may stand between entries, but a piece of one must not be passed over. */
  private static final Pattern STRAY = Pattern.compile("(?:flowid|htb) \\p{XDigit}+:|ceil \\d");

  private static final String INGRESS = "ffff:";
  private static final Pattern BLANKS = Pattern.compile("\\h+");

  private final TcState setup;
  private final ImportNotes notes;
  private final Set<String> seenIds = new HashSet<>();
  private final Set<String> listedDevices = new LinkedHashSet<>();
  private final NavigableMap<Integer, String> branchesByColumn = new TreeMap<>();
  private String device = "";
  private String filterParent = "root";
  private boolean isParentGiven;
  private int namelessDevices;

  public ShowText(TcState setup, ImportNotes notes) {
    this.setup = setup;
    this.notes = notes;
  }

  /** Output has entries, and no command that changes anything. */
  public static boolean isShown(String text) {
    return text.lines()
            .map(ShowText::tidy)
            .anyMatch(
                line -> isEntry(line) || line.startsWith("[{") || line.matches("\\[ ?[{\\]]?"))
        && !Pattern.compile("\\b(?:qdisc|class|filter)\\s+(?:add|replace)\\s").matcher(text).find();
  }

  public void read(String text, String file) {
    filterParent = "root";
    isParentGiven = false;
    readLines(text.lines().toList(), file);
  }

  /** Reads an answer about one interface and, for filters, one parent. */
  void readAnswer(String text, String source, String ofDevice, String ofParent) {
    switchTo(ofDevice);
    filterParent = ofParent;
    isParentGiven = true;
    readLines(text.lines().toList(), source);
  }

  private void readLines(List<String> lines, String file) {
    int at = 0;
    boolean isAmongFilters = false;
    while (at < lines.size()) {
      var origin = new Origin(file, at + 1);
      String line = tidy(lines.get(at));
      int end = at + 1;
      while (end < lines.size() && !startsSomething(tidy(lines.get(end)), isJson(line))) {
        end++;
      }
      List<String> block = lines.subList(at, end);
      for (int i = isEntry(line) ? at + 1 : at; i < end && !isJson(line); i++) {
        if (STRAY.matcher(lines.get(i)).find()) {
          notes.error(
              new Origin(file, i + 1), "cannot read this line. Has it been wrapped or edited?");
        }
      }
      if (lacksParent(line) && !isAmongFilters && !isParentGiven) {
        filterParent = actsOnIngress(lines, at) ? INGRESS : "root";
      }
      isAmongFilters = lacksParent(line);
      notes.attempt(origin, () -> readBlock(line, block, origin));
      at = end;
    }
  }

  private void readBlock(String first, List<String> block, Origin origin) {
    Matcher branch = BRANCH.matcher(block.get(0));
    Matcher prompt = PROMPT.matcher(first);
    if (isJson(first)) {
      ShowJson.read(String.join("\n", block), origin, this::play, notes);
    } else if (branch.matches()) {
      play(ShownEntry.ofText(ungraphed(branch), List.of(), origin));
    } else if (ENTRY.matcher(first).matches()) {
      play(ShownEntry.ofText(first, block.stream().skip(1).map(ShowText::tidy).toList(), origin));
    } else if (prompt.find()) {
      switchTo(prompt.group(1));
      Matcher parent = Pattern.compile("\\bparent (\\S+)|\\bingress\\b").matcher(first);
      isParentGiven = parent.find();
      filterParent = !isParentGiven ? "root" : parent.group(1) == null ? INGRESS : parent.group(1);
    }
  }

  /** tc does not print the parent that it was asked about. */
  private static boolean lacksParent(String line) {
    return line.startsWith("filter ") && !line.contains(" parent ");
  }

  /** Whether the filters that start here police or redirect, as those of an ingress do. */
  private static boolean actsOnIngress(List<String> lines, int start) {
    for (int i = start; i < lines.size(); i++) {
      String line = tidy(lines.get(i));
      if (startsSomething(line, false) && !lacksParent(line)) {
        break;
      } else if (line.contains("police ") || line.contains("Redirect to device")) {
        return true;
      }
    }
    return false;
  }

  /** {@code tc -g} shows a class's parent by indenting. */
  private String ungraphed(Matcher branch) {
    int column = branch.group(1).length();
    branchesByColumn.tailMap(column).clear();
    String parent =
        branchesByColumn.isEmpty() ? "root" : "parent " + branchesByColumn.lastEntry().getValue();
    branchesByColumn.put(column, branch.group(2));
    return tidy(
        "class " + branch.group(3) + " " + branch.group(2) + " " + parent + branch.group(4));
  }

  private void play(ShownEntry entry) {
    String name = deviceOf(entry);
    List<String> command = new ArrayList<>(List.of(entry.object(), "add", "dev", name));
    if (entry.object().equals("filter")) {
      command.addAll(List.of("parent", filterParent));
    }
    command.addAll(entry.words());
    if (!entry.words().isEmpty()) {
      setup.play(CommandWords.shown(command, entry.origin()));
    }
    setup.device(name).ifPresent(known -> known.isListedInDecimal |= entry.hasBarePrio());
  }

  private String deviceOf(ShownEntry entry) {
    if (!entry.device().isEmpty()) {
      if (entry.words().contains("htb")) {
        listedDevices.add(entry.device());
        device = "";
      }
      return entry.device();
    }
    boolean isOnIngress =
        entry.object().equals("filter")
            && (entry.words().contains(INGRESS) || filterParent.equals(INGRESS));
    if (isOnIngress && device.isEmpty()) {
      List<TcDevice> candidates = setup.devices().stream().filter(d -> d.hasIngress).toList();
      if (candidates.size() == 1) {
        return candidates.get(0).name;
      }
    }
    if (device.isEmpty() && listedDevices.size() > 1) {
      throw new UnreadableException(
          "cannot tell whether this belongs to "
              + String.join(" or ", listedDevices)
              + ". Save the qdiscs, classes and filters of each interface in turn, with dev NAME");
    }
    if (device.isEmpty() && !listedDevices.isEmpty()) {
      switchTo(listedDevices.iterator().next());
    }
    if (device.isEmpty() || (!entry.id().isEmpty() && seenIds.contains(entry.id()))) {
      switchTo("@" + ++namelessDevices);
    }
    seenIds.add(entry.id());
    return device;
  }

  private void switchTo(String name) {
    seenIds.clear();
    device = name;
  }

  private static boolean startsSomething(String line, boolean isInJson) {
    return isEntry(line)
        || PROMPT.matcher(line).find()
        || (isJson(line) && !(isInJson && line.equals("[")));
  }

  private static boolean isEntry(String line) {
    return ENTRY.matcher(line).matches() || BRANCH.matcher(line).matches();
  }

  private static boolean isJson(String line) {
    return JSON.matcher(line).matches();
  }

  private static String tidy(String line) {
    return BLANKS.matcher(line).replaceAll(" ").strip();
  }
}
