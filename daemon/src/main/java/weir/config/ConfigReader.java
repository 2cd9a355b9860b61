package weir.config;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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

  /**
   * Reads a policy that is to be published, on the link of the file that names the fleet. If that
   * file has no link, the policy is checked on the fastest that there can be.
   *
   * @param policyFiles gets the copies of the policy's files
   */
  @API(status = INTERNAL)
  public static Config readForFleet(Path fleetFile, Path policyFile, ConfigFiles policyFiles) {
    record Node(ScheduledLink link, Settings settings, Discipline discipline) {}
    Node node =
        Hocon.read(
            fleetFile,
            top -> {
              top.ignoreOtherKeys();
              return new Node(
                  top.object("link", ScheduledLink::read, ScheduledLink.STAND_IN),
                  SettingsKeys.read(top, Settings.DEFAULT),
                  top.get("scheduler", ConfigReader::discipline, Discipline.WF2Q_M));
            });
    return policyFiles.read(
        () ->
            check(
                problems ->
                    published(
                        policyFile, node.link(), node.settings(), node.discipline(), problems),
                Validation::check));
  }

  private static Config read(
      String name, Function<Problems, String> text, BiConsumer<Policy, Problems> validation) {
    return check(
        problems ->
            Hocon.parse(name, text.apply(problems), problems).readAll(top -> read(top, problems)),
        validation);
  }

  private static Config check(
      Function<Problems, Config> reader, BiConsumer<Policy, Problems> validation) {
    // With the API on, a session that has no address may be waiting to be lent one.
    var lendsAddresses = new AtomicBoolean();
    var problems =
        new Problems((kind, at) -> !(lendsAddresses.get() && kind.equals(SelectorCheck.UNREACHED)));
    Config written = reader.apply(problems);
    lendsAddresses.set(lendsAddresses(written.settings()));
    validation.accept(written.policy(), problems);
    return new Config(
        written.policy(),
        written.settings(),
        problems.warnings(),
        written.tables(),
        written.catalog());
  }

  private static boolean lendsAddresses(Settings settings) {
    return settings.api().tokenFile() != null || settings.fleet() != null;
  }

  private static Config read(Section top, Problems problems) {
    if (!top.has("link")) {
      top.refuseMissing("link", "link { lan = eth1, wan = eth2, rate = 100mbit }");
    }
    ScheduledLink link = top.object("link", ScheduledLink::read, ScheduledLink.STAND_IN);
    Settings settings = SettingsKeys.read(top, link.keys().settings());
    if (settings.fleet() == null) {
      return members(top, link, settings, Discipline.WF2Q_M, problems);
    }
    FleetSplit.checkNode(top, settings);
    return withPublished(top, link, settings, problems);
  }

  /** A node's own keys, and the members of the fleet's policy if it has one. */
  private static Config withPublished(
      Section top, ScheduledLink link, Settings settings, Problems problems) {
    Discipline discipline = top.get("scheduler", ConfigReader::discipline, Discipline.WF2Q_M);
    List<Selector.Ip> exempt = SelectorKeys.prefixes(top, "exempt");
    Config published =
        ConfigFiles.readPublished(file -> published(file, link, settings, discipline, problems));
    if (published != null) {
      return FleetSplit.withExempt(published, exempt);
    }
    var bare =
        new Policy(link.keys().link(), discipline, List.of(), List.of(), Session.DEFAULT, exempt);
    return new Config(
        bare, settings, List.of(), List.of(), new Catalog(Map.of(), link.schedule(), null));
  }

  private static Config published(
      Path file, ScheduledLink link, Settings settings, Discipline unset, Problems problems) {
    return Hocon.parse(file.toString(), TextFile.read(file, problems), problems)
        .readAll(
            top -> {
              FleetSplit.checkPolicy(top);
              return members(top, link, settings, unset, problems);
            });
  }

  private static Config members(
      Section top, ScheduledLink link, Settings settings, Discipline unset, Problems problems) {
    Catalog catalog = CatalogKeys.read(top, link.schedule());
    var sessionKeys = new SessionKeys(catalog);
    Discipline discipline = top.get("scheduler", ConfigReader::discipline, unset);
    List<Group> groups = new ArrayList<>(top.objects("groups", SessionKeys::group));
    List<Session> sessions = new ArrayList<>(top.objects("sessions", sessionKeys::session));
    Session fallback = top.object("default", sessionKeys::fallback, Session.DEFAULT);
    List<Selector.Ip> exempt = SelectorKeys.prefixes(top, "exempt");
    var tables = new CustomerTables(problems);
    tables.read(top, catalog, CatalogKeys.hasOwnPlans(top), lendsAddresses(settings));
    groups.addAll(tables.groups());
    sessions.addAll(tables.sessions());
    var policy =
        new Policy(
            link.keys().link(),
            discipline,
            List.copyOf(groups),
            List.copyOf(sessions),
            fallback,
            exempt);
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
