package weir.control.override;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import weir.policy.Group;
import weir.policy.Origin;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;

/**
 * A copy of a policy that takes overrides.
 *
 * <p>A host that has no session gets one, named after its address, under every cap that held it
 * before. In a per-host session it stands beside the other hosts, unless it is given a minimum.
 * Otherwise the session first moves into a new group, "NAME (all)", which takes over its share and
 * holds the two of them.
 */
final class Overlay {
  private static final Origin ORIGIN = new Origin("weir set", 0);

  private final Policy configured;
  private final Map<String, Group> groups = new LinkedHashMap<>();
  private final Map<String, Session> sessions = new LinkedHashMap<>();
  private final Map<String, String> groupsByOwner = new HashMap<>();

  Overlay(Policy configured) {
    this.configured = configured;
    configured.groups().forEach(group -> groups.put(group.name(), group));
    configured.sessions().forEach(session -> sessions.put(session.name(), session));
    sessions.put(Session.DEFAULT_NAME, configured.fallback());
  }

  /** Named targets must come before hosts, which inherit from them. Returns the new share. */
  Share apply(Targets.Target target, List<ShareOverride> overrides) {
    if (target instanceof Targets.HostTarget host && !sessions.containsKey(host.name())) {
      addSession(host, overrides);
    }
    Group group = groups.get(target.name());
    Share share = group != null ? group.share() : session(target.name()).share();
    for (ShareOverride override : overrides) {
      share = override.applyTo(share);
    }
    share = withMinWithinMax(share);
    if (group != null) {
      groups.put(group.name(), group.withShare(share));
    } else {
      sessions.put(target.name(), session(target.name()).withShare(share));
    }
    return share;
  }

  Policy policy() {
    List<Session> listed = new ArrayList<>(sessions.values());
    listed.removeIf(session -> session.name().equals(Session.DEFAULT_NAME));
    return new Policy(
        configured.link(),
        configured.discipline(),
        List.copyOf(groups.values()),
        listed,
        session(Session.DEFAULT_NAME),
        configured.exempt());
  }

  private void addSession(Targets.HostTarget host, List<ShareOverride> overrides) {
    Session owner = session(host.owner().name());
    PerHost perHost = owner.perHost();
    Share share = perHost == null ? capOnly(owner.share()) : perHost.share();
    // Spare capacity goes by guaranteed rates, so a minimum beside thousands of places would win
    // all.
    boolean joinsHosts =
        perHost != null
            && overrides.stream().allMatch(o -> o.applyTo(share).min().equals(share.min()));
    String parent = joinsHosts ? owner.name() : groupAround(owner);
    List<Selector> kept = new ArrayList<>(owner.selectors());
    kept.removeIf(
        selector -> selector instanceof Selector.Ip ip && ip.prefix().equals(host.address()));
    sessions.put(
        owner.name(),
        new Session(
            owner.name(),
            owner.label(),
            joinsHosts ? owner.parent() : parent,
            joinsHosts ? owner.share() : capOnly(owner.share()),
            kept,
            perHost,
            owner.treatment(),
            owner.origin()));
    List<Selector> address = List.of(new Selector.Ip(host.address(), ORIGIN));
    sessions.put(
        host.name(),
        new Session(
            host.name(), owner.label(), parent, share, address, null, owner.treatment(), ORIGIN));
  }

  private String groupAround(Session owner) {
    return groupsByOwner.computeIfAbsent(
        owner.name(),
        ownerName -> {
          String name = ownerName + " (all)";
          while (groups.containsKey(name) || sessions.containsKey(name)) {
            name += "'";
          }
          groups.put(name, new Group(name, owner.parent(), owner.share(), owner.origin()));
          return name;
        });
  }

  private Session session(String name) {
    return requireNonNull(sessions.get(name));
  }

  private static Share capOnly(Share share) {
    return new Share(Rates.ZERO, share.max(), 1);
  }

  /** To slow a session down, the operator need not also take its minimum away. */
  private static Share withMinWithinMax(Share share) {
    Rates min = share.min();
    Rates max = share.max();
    return new Share(
        new Rates(Math.min(min.downBps(), max.downBps()), Math.min(min.upBps(), max.upBps())),
        max,
        share.weight());
  }
}
