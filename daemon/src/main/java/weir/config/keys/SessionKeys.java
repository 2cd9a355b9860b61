package weir.config.keys;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Selector;
import weir.policy.Session;

/** An entry of {@code groups} or {@code sessions}, and {@code default}. */
public final class SessionKeys {
  /** Stands in for a name that was missing or refused. Validation passes over it. */
  public static final String NO_NAME = "";

  private enum HostKey {
    IP,
    MAC
  }

  private SessionKeys() {}

  public static Group group(Section group) {
    return new Group(name(group), parent(group), ShareKeys.read(group), group.origin("name"));
  }

  public static Session session(Section session) {
    return session(session, name(session), SelectorKeys.read(session), session.origin("name"));
  }

  public static Session fallback(Section session) {
    return session(session, Session.DEFAULT_NAME, List.of(), session.origin());
  }

  private static Session session(
      Section session, String name, List<Selector> selectors, Origin origin) {
    return new Session(
        name,
        session.get("label", Values::tidy),
        parent(session),
        ShareKeys.read(session),
        selectors,
        session.object("per-host", SessionKeys::perHost),
        TreatmentKeys.read(session),
        origin);
  }

  private static String name(Section section) {
    return section.require("name", Values::name, NO_NAME, "NAME");
  }

  private static @Nullable String parent(Section section) {
    return section.get("parent", Values::name);
  }

  private static PerHost perHost(Section host) {
    return new PerHost(
        ShareKeys.read(host),
        host.get("by", text -> Keywords.parse(HostKey.class, text)) == HostKey.MAC,
        host.get("ipv6-prefix", Values.integer(1, 128), PerHost.DEFAULT_IPV6_PREFIX_BITS),
        host.get("limit", Values.integer(1, Limits.MAX_SESSIONS), PerHost.DEFAULT_LIMIT),
        host.get(
            "idle-timeout",
            Values.duration(Duration.ofSeconds(1), Duration.ofDays(30)),
            PerHost.DEFAULT_IDLE_TIMEOUT));
  }
}
