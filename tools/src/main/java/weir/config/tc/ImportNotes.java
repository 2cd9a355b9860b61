package weir.config.tc;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apiguardian.api.API;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Problem;

/** What the operator must be told: errors, which stop the import, and what does not carry over. */
@API(status = INTERNAL)
public final class ImportNotes {
  private static final int KEPT_ERRORS = 20;

  private final Map<String, Repeated> notes = new LinkedHashMap<>();
  private final List<Problem> errors = new ArrayList<>();
  private long errorCount;

  private record Repeated(Origin first, int count) {}

  /** A note that many lines earn in the same words is given once, with their number. */
  public void add(Origin origin, String message) {
    notes.merge(
        message,
        new Repeated(origin, 1),
        (old, next) ->
            old.first().equals(origin) ? old : new Repeated(old.first(), old.count() + 1));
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
    } catch (TcInputException refusal) {
      error(origin, refusal.reason());
    }
  }

  public void throwErrors() {
    if (errorCount > 0) {
      throw new BadInputException(errors, errorCount);
    }
  }

  List<Problem> list() {
    List<Problem> list = new ArrayList<>();
    notes.forEach(
        (message, seen) -> {
          String others = seen.count() > 1 ? " (" + seen.count() + " places)" : "";
          list.add(new Problem(seen.first(), message + others));
        });
    return list;
  }
}
