package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import weir.config.check.SelectorCheck;
import weir.config.keys.CatalogKeys;
import weir.config.keys.ScheduleKeys;
import weir.config.keys.SelectorKeys;
import weir.config.keys.SessionKeys;
import weir.config.keys.SettingsKeys;
import weir.config.table.CustomerTables;
import weir.policy.BadInputException;
import weir.policy.Catalog;
import weir.policy.Discipline;
import weir.policy.Group;
import weir.policy.Policy;
import weir.policy.RateWindow;
import weir.policy.ReferenceModel;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Wording;

/** The one way from a file to a valid policy, so that check, run and reload give one verdict. */
public final class ConfigReader {
  public static final String DEFAULT_FILE = "/etc/weir/weir.conf";

  private record ScheduledLink(LinkKeys keys, List<RateWindow> schedule) {
    static final ScheduledLink STAND_IN = new ScheduledLink(LinkKeys.STAND_IN, List.of());

    static ScheduledLink read(Section link) {
      return new ScheduledLink(LinkKeys.read(link), ScheduleKeys.ofLink(link));
    }
  }

  private ConfigReader() {}

  /** Reads the file and its tables. Throws {@link BadInputException} with every error found. */
  public static Config read(Path file) {
    return read(file, Validation::check);
  }

  /**
   * The same, for a caller that keeps what the checks build. It must run all of {@link Validation}.
   */
  @API(status = INTERNAL)
  public static Config read(Path file, BiConsumer<Policy, Problems> validation) {
    return read(file.toString(), problems -> TextFile.read(file, problems), validation);
  }

  /** The same for text, whose name is the path that errors give and other paths start from. */
  public static Config read(String name, String text) {
    return read(name, problems -> text, Validation::check);
  }

  /** Reads the settings alone, to find a running daemon whatever state its policy is in. */
  public static Settings settings(Path file) {
    return Hocon.read(
        file,
        top -> {
          top.ignoreOtherKeys();
          return SettingsKeys.read(top, Settings.DEFAULT);
        });
  }

  private static Config read(
      String name, Function<Problems, String> text, BiConsumer<Policy, Problems> validation) {
    // With the API on, a session that has no address may be waiting to be lent one.
    var lendsAddresses = new AtomicBoolean();
    var problems =
        new Problems((kind, at) -> !(lendsAddresses.get() && kind.equals(SelectorCheck.UNREACHED)));
    Config written =
        Hocon.parse(name, text.apply(problems), problems).readAll(top -> read(top, problems));
    lendsAddresses.set(written.settings().api().tokenFile() != null);
    validation.accept(written.policy(), problems);
    return new Config(
        written.policy(),
        written.settings(),
        problems.warnings(),
        written.tables(),
        written.catalog());
  }

  private static Config read(Section top, Problems problems) {
    if (!top.has("link")) {
      top.refuseMissing("link", "link { lan = eth1, wan = eth2, rate = 100mbit }");
    }
    ScheduledLink scheduled = top.object("link", ScheduledLink::read, ScheduledLink.STAND_IN);
    LinkKeys link = scheduled.keys();
    Catalog catalog = CatalogKeys.read(top, scheduled.schedule());
    var sessionKeys = new SessionKeys(catalog);
    Discipline discipline = top.get("scheduler", ConfigReader::discipline, Discipline.WF2Q_M);
    List<Group> groups = new ArrayList<>(top.objects("groups", SessionKeys::group));
    List<Session> sessions = new ArrayList<>(top.objects("sessions", sessionKeys::session));
    Session fallback = top.object("default", sessionKeys::fallback, Session.DEFAULT);
    List<Selector.Ip> exempt = SelectorKeys.prefixes(top, "exempt");
    Settings settings = SettingsKeys.read(top, link.settings());
    var tables = new CustomerTables(problems);
    tables.read(top, catalog, CatalogKeys.hasOwnPlans(top), settings.api().tokenFile() != null);
    groups.addAll(tables.groups());
    sessions.addAll(tables.sessions());
    var policy =
        new Policy(
            link.link(), discipline, List.copyOf(groups), List.copyOf(sessions), fallback, exempt);
    return new Config(policy, settings, List.of(), tables.summaries(), catalog);
  }

  private static Discipline discipline(String text) {
    String key = Keywords.normal(text);
    for (Discipline discipline : Discipline.values()) {
      if (discipline.key().equals(key)) {
        return discipline;
      }
    }
    Optional<ReferenceModel> model = ReferenceModel.named(key);
    if (model.isPresent()) {
      throw new BadInputException(
          "%s runs only in weir simulate --scheduler %s; its production form is \"%s\""
              .formatted(key, key, model.get().production().key()));
    }
    List<String> keys = Stream.of(Discipline.values()).map(Discipline::key).toList();
    throw new BadInputException(Wording.quote(text) + " is unknown; " + Keywords.advice(key, keys));
  }
}
