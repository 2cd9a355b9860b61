package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import org.apiguardian.api.API;
import weir.policy.BadInputException;
import weir.policy.Origin;
import weir.policy.Problem;
import weir.policy.Wording;
import weir.schedule.DisciplineCheck;

/**
 * The errors and warnings of one reading. A file may have a million of them, so the first few are
 * kept and the rest are counted, and a message is composed only if it is kept.
 */
@API(status = INTERNAL)
public final class Problems implements DisciplineCheck.Findings {
  private static final int KEPT_ERRORS = 20;
  private static final int KEPT_WARNINGS_OF_A_KIND = 3;

  private final Map<String, Integer> fileOrder = new HashMap<>();
  private final Comparator<Origin> readingOrder =
      Comparator.<Origin>comparingInt(origin -> fileOrder.getOrDefault(origin.file(), 0))
          .thenComparingInt(Origin::line);
  private final List<Problem> errors = new ArrayList<>();
  private final Map<String, ProblemList> warnings = new LinkedHashMap<>();
  private final BiPredicate<String, Origin> filter;
  private long errorCount;

  private static final class ProblemList {
    final List<Problem> first = new ArrayList<>();
    long count;
  }

  public Problems() {
    this((kind, origin) -> true);
  }

  /** Takes only the warnings that the filter accepts by their kind and place. */
  public Problems(BiPredicate<String, Origin> filter) {
    this.filter = filter;
  }

  public void error(Origin origin, String message) {
    error(origin, () -> message);
  }

  @Override
  public void error(Origin origin, Supplier<String> message) {
    errorCount++;
    fileOrder.putIfAbsent(origin.file(), fileOrder.size());
    int place = errors.size();
    while (place > 0 && readingOrder.compare(errors.get(place - 1).origin(), origin) > 0) {
      place--;
    }
    if (place < KEPT_ERRORS) {
      errors.add(place, new Problem(origin, message.get()));
      errors.subList(Math.min(errors.size(), KEPT_ERRORS), errors.size()).clear();
    }
  }

  @Override
  public void warn(String kind, Origin origin, Supplier<String> message) {
    if (!filter.test(kind, origin)) {
      return;
    }
    ProblemList same = warnings.computeIfAbsent(kind, unused -> new ProblemList());
    if (same.count++ <= KEPT_WARNINGS_OF_A_KIND) {
      same.first.add(new Problem(origin, message.get()));
    }
  }

  public long errorCount() {
    return errorCount;
  }

  public void throwIfErrors() {
    if (errorCount > 0) {
      throw new BadInputException(errors, errorCount);
    }
  }

  /** Ends the reading, with the errors found so far and this one. */
  public BadInputException fatal(Origin origin, String message) {
    error(origin, message);
    return new BadInputException(errors, errorCount);
  }

  public List<Problem> warnings() {
    List<Problem> all = new ArrayList<>();
    warnings.forEach(
        (name, kind) -> {
          all.addAll(kind.first);
          if (kind.count > kind.first.size()) {
            Origin next = all.remove(all.size() - 1).origin();
            String more = Wording.number(kind.count - KEPT_WARNINGS_OF_A_KIND);
            all.add(new Problem(next, "and " + more + " more " + name + ", from here on"));
          }
        });
    return List.copyOf(all);
  }
}
