package weir.control;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import weir.config.Config;
import weir.config.CustomerLoss;
import weir.config.Settings;
import weir.policy.Group;
import weir.policy.Link;
import weir.policy.NameIndex;
import weir.policy.Outline;
import weir.policy.Policy;
import weir.policy.Problem;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Wording;

/**
 * What a reload changed. A line that only moved in its file is no change.
 *
 * @param keys those outside the groups and sessions that changed and are in force
 * @param needsRestart the keys that changed and are not
 */
public record Changes(
    Members sessions,
    Members groups,
    List<String> keys,
    List<String> needsRestart,
    List<String> warnings) {

  private static final int SHOWN_NAMES = 5;

  /** The names of the members that came, went and changed. */
  public record Members(List<String> added, List<String> removed, List<String> changed) {}

  /** Keys that need a restart are compared with {@code started}, so each reload repeats them. */
  @API(status = INTERNAL)
  public static Changes between(Config started, Config before, Config after) {
    Policy was = before.policy();
    Policy is = after.policy();
    Members sessions = compare(was.sessions(), is.sessions(), Session::name, Changes::isSame);
    List<String> needsRestart = needsRestart(started, after);
    List<String> warnings = new ArrayList<>();
    CustomerLoss.of(sessions.removed().size(), was.sessions().size()).ifPresent(warnings::add);
    needsRestart.stream().map(Changes::restartWarning).forEach(warnings::add);
    after.warnings().stream().map(Problem::toString).forEach(warnings::add);
    return new Changes(
        sessions,
        compare(was.groups(), is.groups(), Group::name, Changes::isSame),
        keys(before, after),
        needsRestart,
        warnings);
  }

  @API(status = INTERNAL)
  public static String restartWarning(String key) {
    return key + " changed, which takes effect only at a restart";
  }

  @API(status = INTERNAL)
  public Changes withWarnings(List<String> more) {
    List<String> all = Stream.concat(warnings.stream(), more.stream()).toList();
    return new Changes(sessions, groups, keys, needsRestart, all);
  }

  /** Such as "2 sessions added (a, b)". There is always at least one. */
  public List<String> lines() {
    List<String> lines = new ArrayList<>();
    describe(lines, "session", sessions);
    describe(lines, "group", groups);
    keys.forEach(key -> lines.add(key + " changed"));
    return lines.isEmpty() ? List.of("nothing changed") : lines;
  }

  private static List<String> keys(Config before, Config after) {
    var keys = new Differences<>(before, after);
    keys.note("link.rate", config -> config.policy().link().rate());
    keys.note("link.overhead", config -> config.policy().link().overhead());
    keys.note("link.observe", config -> config.policy().link().observe());
    keys.note("scheduler", config -> config.policy().discipline());
    keys.noteUnless("default", isSame(before.policy().fallback(), after.policy().fallback()));
    keys.note("exempt", c -> c.policy().exempt().stream().map(Selector.Ip::prefix).toList());
    keys.note("plans", config -> config.catalog().plans());
    keys.note("link.schedule", config -> config.catalog().linkSchedule());
    keys.note("time-zone", config -> String.valueOf(config.catalog().timeZone()));
    keys.note("api", config -> config.settings().api());
    keys.note("usage", config -> config.settings().usage());
    keys.note("metrics.sessions", config -> config.settings().metricsSessions());
    keys.note("metrics.hosts", config -> config.settings().metricsHosts());
    keys.noteUnless("the order of match rules", isSameOrder(ruleOwners(before), ruleOwners(after)));
    return keys.names;
  }

  private static List<String> ruleOwners(Config config) {
    return config.policy().sessions().stream().filter(Changes::hasRule).map(Session::name).toList();
  }

  private static boolean hasRule(Session session) {
    for (int i = 0; i < session.selectors().size(); i++) {
      if (session.selectors().get(i) instanceof Selector.Match) {
        return true;
      }
    }
    return false;
  }

  /** Of the names that both have. */
  private static boolean isSameOrder(List<String> before, List<String> after) {
    return before.stream()
        .filter(Set.copyOf(after)::contains)
        .toList()
        .equals(after.stream().filter(Set.copyOf(before)::contains).toList());
  }

  @API(status = INTERNAL)
  public static List<String> needsRestart(Config started, Config after) {
    var link = new Differences<>(started.policy().link(), after.policy().link());
    link.note("link.mode", Link::mode);
    link.note("link.lan", Link::lans);
    link.note("link.wan", l -> String.valueOf(l.wan()));
    var settings = new Differences<>(started.settings(), after.settings());
    settings.note("link.buffer", Settings::bufferBytes);
    settings.note("link.readers", Settings::readers);
    settings.noteUnless(
        "link.workers",
        started.settings().readers() != after.settings().readers()
            || started.settings().workers() == after.settings().workers());
    settings.note("http.listen", Settings::httpListen);
    settings.note("http.tls", s -> s.api().tls() == null);
    settings.note("control.socket", Settings::controlSocket);
    settings.note("state-dir", Settings::stateDir);
    settings.note("fleet", Settings::fleet);
    return Stream.concat(link.names.stream(), settings.names.stream()).toList();
  }

  private static final class Differences<T> {
    final List<String> names = new ArrayList<>();
    private final T before;
    private final T after;

    Differences(T before, T after) {
      this.before = before;
      this.after = after;
    }

    void note(String name, Function<T, Object> value) {
      noteUnless(name, Objects.equals(value.apply(before), value.apply(after)));
    }

    void noteUnless(String name, boolean isSame) {
      if (!isSame) {
        names.add(name);
      }
    }
  }

  /** Most members follow the one that they followed before, so names are looked up only if not. */
  private static <T> Members compare(
      List<T> before, List<T> after, Function<T, String> name, BiPredicate<T, T> isSame) {
    var members = new Members(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    IntFunction<String> names = number -> name.apply(before.get(number - 1));
    NameIndex numbers = null;
    var kept = new BitSet(before.size() + 1);
    int likely = 1;
    for (T member : after) {
      int number = likely;
      if (likely > before.size() || !names.apply(likely).equals(name.apply(member))) {
        numbers = numbers != null ? numbers : index(before.size(), names);
        number = numbers.get(name.apply(member), names);
      }
      if (number == Outline.NO_NODE) {
        members.added().add(name.apply(member));
        continue;
      }
      kept.set(number);
      likely = number + 1;
      if (!isSame.test(before.get(number - 1), member)) {
        members.changed().add(name.apply(member));
      }
    }
    for (int gone = kept.nextClearBit(1);
        gone <= before.size();
        gone = kept.nextClearBit(gone + 1)) {
      members.removed().add(names.apply(gone));
    }
    return members;
  }

  private static NameIndex index(int count, IntFunction<String> names) {
    var numbers = new NameIndex(count);
    for (int number = 1; number <= count; number++) {
      numbers.putIfAbsent(names.apply(number), number, names);
    }
    return numbers;
  }

  private static boolean isSame(Group was, Group is) {
    return was.share().equals(is.share())
        && Objects.equals(was.parent(), is.parent())
        && was.terms().equals(is.terms());
  }

  private static boolean isSame(Session was, Session is) {
    if (was.equals(is)) {
      return true;
    }
    boolean isSame =
        was.share().equals(is.share())
            && Objects.equals(was.label(), is.label())
            && Objects.equals(was.parent(), is.parent())
            && Objects.equals(was.perHost(), is.perHost())
            && was.treatment().equals(is.treatment())
            && was.terms().equals(is.terms())
            && was.selectors().size() == is.selectors().size();
    for (int i = 0; isSame && i < was.selectors().size(); i++) {
      isSame = was.selectors().get(i).selectsLike(is.selectors().get(i));
    }
    return isSame;
  }

  private static void describe(List<String> lines, String noun, Members members) {
    describe(lines, noun, "added", members.added());
    describe(lines, noun, "removed", members.removed());
    describe(lines, noun, "changed", members.changed());
  }

  private static void describe(List<String> lines, String noun, String verb, List<String> names) {
    if (!names.isEmpty()) {
      lines.add(
          "%s %s (%s%s)"
              .formatted(
                  Wording.count(names.size(), noun),
                  verb,
                  String.join(", ", names.subList(0, Math.min(names.size(), SHOWN_NAMES))),
                  names.size() > SHOWN_NAMES ? ", ..." : ""));
    }
  }
}
