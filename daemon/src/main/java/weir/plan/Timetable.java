package weir.plan;

import static java.util.Objects.requireNonNullElseGet;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import weir.config.Config;
import weir.policy.Group;
import weir.policy.Link;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.RateWindow;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.ShareChange;
import weir.policy.Terms;

/**
 * The schedules at one moment. A window is open while the wall clock reads a time in it, so nothing
 * depends on having seen it open: not after a restart, a step of the clock or daylight saving.
 */
public final class Timetable {
  /** A window that opens once a week changes within this many days. */
  private static final int HORIZON_DAYS = 8;

  private final Instant now;
  private final ZoneId zone;
  private final LocalDateTime wallClock;

  public Timetable(Instant now, ZoneId zone) {
    this.now = now;
    this.zone = zone;
    wallClock = LocalDateTime.ofInstant(now, zone);
  }

  public static ZoneId zone(Config config) {
    return requireNonNullElseGet(config.catalog().timeZone(), ZoneId::systemDefault);
  }

  /** The configuration with the rates of the windows that are open at that time. */
  public static Config at(Config config, Instant time) {
    var timetable = new Timetable(time, zone(config));
    Policy written = config.policy();
    Link link = written.link();
    ShareChange linkChange = timetable.change(config.catalog().linkSchedule());
    var policy =
        new Policy(
            link.withRate(ShareChange.over(linkChange.max(), link.rate())),
            written.discipline(),
            written.groups().stream().map(timetable::scheduled).toList(),
            written.sessions().stream().map(timetable::scheduled).toList(),
            timetable.scheduled(written.fallback()),
            written.exempt());
    return new Config(
        policy, config.settings(), config.warnings(), config.tables(), config.catalog());
  }

  /** The first window that is open. */
  public @Nullable RateWindow open(List<RateWindow> schedule) {
    for (RateWindow window : schedule) {
      if (window.isOpenAt(wallClock)) {
        return window;
      }
    }
    return null;
  }

  public ShareChange change(List<RateWindow> schedule) {
    RateWindow window = open(schedule);
    return window == null ? ShareChange.NONE : window.change();
  }

  /** When another window, or none, next takes over. Null if that never happens. */
  public @Nullable Instant nextChange(List<RateWindow> schedule) {
    RateWindow present = open(schedule);
    for (Instant edge : edges(schedule).tailSet(now, false)) {
      if (!Objects.equals(new Timetable(edge, zone).open(schedule), present)) {
        return edge;
      }
    }
    return null;
  }

  /** When the wall clock reads an end of a window, which may be twice in a day, or is changed. */
  private NavigableSet<Instant> edges(List<RateWindow> schedule) {
    TreeSet<Instant> edges = new TreeSet<>();
    for (RateWindow window : schedule) {
      for (int days = -1; days <= HORIZON_DAYS; days++) {
        LocalDate day = wallClock.toLocalDate().plusDays(days);
        for (LocalTime end : List.of(window.from(), window.to())) {
          LocalDateTime time = day.atTime(end);
          zone.getRules().getValidOffsets(time).forEach(at -> edges.add(time.toInstant(at)));
        }
      }
    }
    ZoneOffsetTransition transition = zone.getRules().nextTransition(now);
    if (transition != null) {
      edges.add(transition.getInstant());
    }
    return edges;
  }

  private Group scheduled(Group group) {
    return group.withShare(scheduled(group.share(), group.terms()));
  }

  private Session scheduled(Session session) {
    Session result = session;
    if (!session.terms().schedule().isEmpty()) {
      result = result.withShare(scheduled(session.share(), session.terms()));
    }
    PerHost hosts = session.perHost();
    if (hosts != null) {
      result = result.withPerHost(hosts.withShare(scheduled(hosts.share(), hosts.terms())));
    }
    return result;
  }

  private Share scheduled(Share share, Terms terms) {
    return ShareChange.withMinWithinMax(change(terms.schedule()).applyTo(share));
  }
}
