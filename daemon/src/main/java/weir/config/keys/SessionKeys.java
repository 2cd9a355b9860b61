package weir.config.keys;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.config.Keywords;
import weir.config.Section;
import weir.config.Values;
import weir.policy.Catalog;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Selector;
import weir.policy.ServicePlan;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Treatment;
import weir.policy.Wording;

/** An entry of {@code groups} or {@code sessions}, and {@code default}. */
public final class SessionKeys {
  /** Stands in for a name that was missing or refused. Validation passes over it. */
  public static final String NO_NAME = "";

  private enum HostKey {
    IP,
    MAC
  }

  private final Catalog catalog;

  /** For sessions that may name these plans. */
  public SessionKeys(Catalog catalog) {
    this.catalog = catalog;
  }

  public static Group group(Section group) {
    return new Group(
            name(group),
            parent(group, null),
            ShareKeys.change(group).applyTo(Share.DEFAULT),
            group.origin("name"))
        .withTerms(TermsKeys.ofGroup(group));
  }

  public Session session(Section session) {
    return session(session, name(session), SelectorKeys.read(session), session.origin("name"));
  }

  /** A session whose name was given elsewhere, as in a route's path. */
  public Session session(Section session, String name) {
    if (!session.get("name", Values::name, name).equals(name)) {
      session.refuse("name", "this differs from " + Wording.quote(name) + "; remove it");
    }
    return session(session, name, SelectorKeys.read(session), session.origin());
  }

  public Session fallback(Section session) {
    return session(session, Session.DEFAULT_NAME, List.of(), session.origin());
  }

  private Session session(Section session, String name, List<Selector> selectors, Origin origin) {
    ServicePlan plan = plan(session);
    PerHost perHost = session.object("per-host", this::perHost);
    String hostsPlan = perHost == null ? null : perHost.terms().plan();
    // A per-host session has no queue of its own, so the plan of its hosts says what theirs is.
    Treatment inherited =
        hostsPlan != null && plan.treatment().equals(Treatment.DEFAULT)
            ? catalog.plan(hostsPlan).treatment()
            : plan.treatment();
    return new Session(
            name,
            session.get("label", Values::tidy),
            parent(session, plan.parent()),
            TermsKeys.share(session, plan.share()),
            selectors,
            perHost,
            treatment(session, inherited),
            origin)
        .withTerms(TermsKeys.read(session, plan.terms()));
  }

  private ServicePlan plan(Section section) {
    return section.get("plan", text -> catalog.plan(Values.name(text)), ServicePlan.NONE);
  }

  private static Treatment treatment(Section session, Treatment plan) {
    Treatment own = TreatmentKeys.read(session);
    if (plan.equals(Treatment.DEFAULT)) {
      return own;
    }
    return new Treatment(
        (session.has("queue") ? own : plan).queue(),
        (session.has("police") ? own : plan).police(),
        (session.has("delay-bound") ? own : plan).delayBound(),
        (session.has("mk") ? own : plan).mk());
  }

  private static String name(Section section) {
    return section.require("name", Values::name, NO_NAME, "NAME");
  }

  static @Nullable String parent(Section section, @Nullable String unset) {
    return section.has("parent") ? section.get("parent", Values::name) : unset;
  }

  private PerHost perHost(Section host) {
    ServicePlan plan = plan(host);
    return new PerHost(
            TermsKeys.share(host, plan.share()),
            host.get("by", text -> Keywords.parse(HostKey.class, text)) == HostKey.MAC,
            host.get("ipv6-prefix", Values.integer(1, 128), PerHost.DEFAULT_IPV6_PREFIX_BITS),
            host.get("limit", Values.integer(1, Limits.MAX_SESSIONS), PerHost.DEFAULT_LIMIT),
            host.get(
                "idle-timeout",
                Values.duration(Duration.ofSeconds(1), Duration.ofDays(30)),
                PerHost.DEFAULT_IDLE_TIMEOUT))
        .withTerms(TermsKeys.read(host, plan.terms()));
  }
}
