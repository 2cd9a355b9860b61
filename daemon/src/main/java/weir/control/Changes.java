package weir.control;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import weir.config.Config;
import weir.config.CustomerLoss;
import weir.config.Settings;
import weir.policy.Group;
import weir.policy.Link;
import weir.policy.Origin;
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
  static Changes between(Config started, Config before, Config after) {
    Policy was = before.policy();
    Policy is = after.policy();
    Members sessions = compare(was.sessions(), is.sessions(), Session::name, Changes::unplaced);
    List<String> needsRestart = needsRestart(started, after);
    List<String> warnings = new ArrayList<>();
    CustomerLoss.between(was, is).ifPresent(warnings::add);
    needsRestart.stream().map(Changes::restartWarning).forEach(warnings::add);
    after.warnings().stream().map(Problem::toString).forEach(warnings::add);
    return new Changes(
        sessions,
        compare(was.groups(), is.groups(), Group::name, Changes::unplaced),
        keys(before, after),
        needsRestart,
        warnings);
  }

  static String restartWarning(String key) {
    return key + " changed, which takes effect only at a restart";
  }

  Changes withWarnings(List<String> more) {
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
    Set<String> inBoth = new HashSet<>(ruleOwners(before));
    inBoth.retainAll(ruleOwners(after));
    var keys = new Differences<>(before, after);
    keys.note("link.rate", config -> config.policy().link().rate());
    keys.note("link.overhead", config -> config.policy().link().overhead());
    keys.note("scheduler", config -> config.policy().discipline());
    keys.note("default", config -> unplaced(config.policy().fallback()));
    keys.note("exempt", c -> c.policy().exempt().stream().map(Selector.Ip::prefix).toList());
    keys.note("metrics.sessions", config -> config.settings().metricsSessions());
    keys.note("metrics.hosts", config -> config.settings().metricsHosts());
    keys.note(
        "the order of match rules", c -> ruleOwners(c).stream().filter(inBoth::contains).toList());
    return keys.names;
  }

  private static List<String> ruleOwners(Config config) {
    return config.policy().sessions().stream()
        .filter(session -> session.selectors().stream().anyMatch(Selector.Match.class::isInstance))
        .map(Session::name)
        .toList();
  }

  static List<String> needsRestart(Config started, Config after) {
    var link = new Differences<>(started.policy().link(), after.policy().link());
    link.note("link.mode", Link::mode);
    link.note("link.lan", Link::lan);
    link.note("link.wan", l -> String.valueOf(l.wan()));
    var settings = new Differences<>(started.settings(), after.settings());
    settings.note("link.buffer", Settings::bufferBytes);
    settings.note("link.readers", Settings::readers);
    settings.note("http.listen", Settings::httpListen);
    settings.note("control.socket", Settings::controlSocket);
    settings.note("state-dir", Settings::stateDir);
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
      if (!Objects.equals(value.apply(before), value.apply(after))) {
        names.add(name);
      }
    }
  }

  private static <T> Members compare(
      List<T> before, List<T> after, Function<T, String> name, Function<T, T> unplaced) {
    Map<String, T> left = new HashMap<>();
    before.forEach(member -> left.put(name.apply(member), member));
    var members = new Members(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    for (T member : after) {
      T former = left.remove(name.apply(member));
      if (former == null) {
        members.added().add(name.apply(member));
      } else if (!unplaced.apply(former).equals(unplaced.apply(member))) {
        members.changed().add(name.apply(member));
      }
    }
    before.stream().map(name).filter(left::containsKey).forEach(members.removed()::add);
    return members;
  }

  private static Group unplaced(Group group) {
    return new Group(group.name(), group.parent(), group.share(), Origin.BUILT_IN);
  }

  private static Session unplaced(Session session) {
    return new Session(
        session.name(),
        session.label(),
        session.parent(),
        session.share(),
        session.selectors().stream().map(Changes::unplaced).toList(),
        session.perHost(),
        session.treatment(),
        Origin.BUILT_IN);
  }

  private static Selector unplaced(Selector selector) {
    Origin nowhere = Origin.BUILT_IN;
    if (selector instanceof Selector.Ip ip) {
      return new Selector.Ip(ip.prefix(), nowhere);
    }
    if (selector instanceof Selector.Mac mac) {
      return new Selector.Mac(mac.address(), nowhere);
    }
    if (selector instanceof Selector.Vlan vlan) {
      return new Selector.Vlan(vlan.id(), nowhere);
    }
    var rule = (Selector.Match) selector;
    return new Selector.Match(
        rule.protocols(), rule.ports(), rule.dscps(), rule.remotes(), rule.vlans(), nowhere);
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
