package weir.config.account;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Problem;
import weir.policy.Wording;

/** What the operator must be told: errors, which stop the import, and what became of each line. */
public final class ImportNotes {
  private static final int KEPT_ERRORS = 20;
  private static final int KEPT_NOTES = 200;

  private final Map<String, Repeated> notes = new LinkedHashMap<>();
  private final Map<String, Lines> carried = new LinkedHashMap<>();
  private final Lines approximated = new Lines();
  private final Lines leftOut = new Lines();
  private final List<Problem> errors = new ArrayList<>();
  private long errorCount;
  private long furtherNotes;

  private record Repeated(Origin first, Origin last, int count) {}

  /** The line made something that the policy has, such as "classes". */
  public void carried(Origin origin, String things) {
    carried.computeIfAbsent(things, unused -> new Lines()).add(origin);
  }

  /** The policy does what the line did only roughly. */
  public void approximated(Origin origin, String message) {
    approximated.add(origin);
    add(origin, message);
  }

  /** The policy lacks what the line did. */
  public void leftOut(Origin origin, String message) {
    leftOut.add(origin);
    add(origin, message);
  }

  /** A remark or a question. One that many lines earn is given once, with their number. */
  public void add(Origin origin, String message) {
    Repeated old = notes.get(message);
    if (old == null && notes.size() >= KEPT_NOTES && origin.line() > 0) {
      furtherNotes++;
    } else if (old == null) {
      notes.put(message, new Repeated(origin, origin, 1));
    } else if (!old.first().equals(origin) && !old.last().equals(origin)) {
      notes.put(message, new Repeated(old.first(), origin, old.count() + 1));
    }
  }

  public void error(Origin origin, String message) {
    if (errorCount++ < KEPT_ERRORS) {
      errors.add(new Problem(origin, message));
    }
  }

  /** Runs one step of reading. If it is refused, that is an error at the given place. */
  public void attempt(Origin origin, Runnable step) {
    try {
      step.run();
    } catch (UnreadableException refusal) {
      error(origin, refusal.reason());
    }
  }

  public long errorCount() {
    return errorCount;
  }

  public void throwErrors() {
    if (errorCount > 0) {
      throw new BadInputException(errors, errorCount);
    }
  }

  public List<Problem> list() {
    List<Problem> list = new ArrayList<>();
    notes.forEach(
        (message, seen) -> {
          String others = seen.count() > 1 ? " (" + seen.count() + " places)" : "";
          list.add(new Problem(seen.first(), message + others));
        });
    if (furtherNotes > 0) {
      var file = new Origin(list.get(0).origin().file(), 0);
      list.add(new Problem(file, "and " + Wording.count(furtherNotes, "more warning")));
    }
    return list;
  }

  /** The account: three lines, of what was carried over, approximated and left out. */
  public List<String> account() {
    String things =
        carried.entrySet().stream()
            .map(kind -> kind.getKey() + " at " + kind.getValue())
            .collect(Collectors.joining("; "));
    return List.of(
        "carried over: " + (things.isEmpty() ? "nothing" : things),
        "approximated: " + approximated,
        "left out: " + leftOut);
  }
}
