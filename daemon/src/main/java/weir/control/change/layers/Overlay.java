package weir.control.change.layers;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.classify.Host;
import weir.control.change.RateTarget;
import weir.control.change.layers.Targets.Place;
import weir.policy.Group;
import weir.policy.PerHost;
import weir.policy.Rates;
import weir.policy.Selector;
import weir.policy.Session;
import weir.policy.Share;

/**
 * The members in force: the written ones with the rate layers over them. It keeps only those that
 * differ, and works out again only what a change can reach.
 *
 * <p>A host with rates of its own gets a session, named after its address, under every cap that
 * held it before. In a per-host session it stands beside the other hosts, unless it is given a
 * minimum. Otherwise the owner first moves into a new group, "NAME (all)", which takes over its
 * share and holds the two of them.
 */
public final class Overlay {
  private final WrittenMembers written;
  private final RateLayers rates;
  private final TargetPlaces placements;
  private final Map<String, Session> sessions = new HashMap<>();
  private final Map<String, Group> groups = new LinkedHashMap<>();

  /** The names made here: for a host its session's, and for an owner its group's. */
  private final Map<SessionPart, String> namesByKey = new HashMap<>();

  private final Map<String, SessionPart> keysByName = new LinkedHashMap<>();
  private final Map<String, Set<Host>> groupedHosts = new HashMap<>();

  Overlay(WrittenMembers written, RateLayers rates, TargetPlaces placements) {
    this.written = written;
    this.rates = rates;
    this.placements = placements;
  }

  public @Nullable Session session(String name) {
    Session session = sessions.get(name);
    return session != null ? session : written.session(name);
  }

  /** Quicker than by name, for a session of the files that may since have been lent addresses. */
  Session inForce(Session fromFiles, Set<String> withBindings) {
    Session session = sessions.get(fromFiles.name());
    if (session == null && withBindings.contains(fromFiles.name())) {
      session = written.session(fromFiles.name());
    }
    return session != null ? session : fromFiles;
  }

  public @Nullable Group group(String name) {
    Group group = groups.get(name);
    return group != null ? group : written.group(name);
  }

  /** The names of the groups in force. */
  public Stream<String> groupNames() {
    return Stream.concat(
        written.groups().stream().map(Group::name),
        groups.keySet().stream().filter(keysByName::containsKey));
  }

  /** Whether it holds a member of this name, or one that it made for that member. */
  boolean knows(String name) {
    return sessions.containsKey(name) || groups.containsKey(name) || groupedHosts.containsKey(name);
  }

  /** Whether every session is as written. */
  public boolean isEmpty() {
    return sessions.isEmpty();
  }

  /** What each of the sessions and groups that nobody wrote was made for. */
  public Map<String, SessionPart> made() {
    return keysByName;
  }

  @Nullable String nameOf(SessionPart host) {
    return namesByKey.get(host);
  }

  /** Works these out again, a whole member with all its hosts. Adds the names it touched. */
  void update(Collection<SessionPart> changed, Set<String> touched) {
    Set<SessionPart> hosts = new LinkedHashSet<>();
    Set<String> owners = new LinkedHashSet<>();
    for (SessionPart key : changed) {
      owners.add(key.owner());
      if (key.host() != null) {
        hosts.add(key);
      } else {
        placements
            .hosts(key.owner())
            .forEach(host -> hosts.add(new SessionPart(key.owner(), host)));
      }
    }
    // All go before any comes back, since one may take the name that another had.
    hosts.forEach(key -> forgetHost(key, touched));
    for (SessionPart key : changed) {
      if (key.host() == null) {
        forgetName(key, touched);
      }
    }
    for (String name : owners) {
      if (!keysByName.containsKey(name)) {
        sessions.remove(name);
        groups.remove(name);
      }
    }
    hosts.forEach(key -> layHost(key, touched));
    owners.forEach(name -> layMember(name, touched));
  }

  private void forgetHost(SessionPart key, Set<String> touched) {
    forgetName(key, touched);
    groupedHosts.computeIfPresent(
        key.owner(), (owner, hosts) -> hosts.remove(key.host()) && hosts.isEmpty() ? null : hosts);
  }

  private void forgetName(SessionPart key, Set<String> touched) {
    String name = namesByKey.remove(key);
    if (name != null) {
      keysByName.remove(name);
      sessions.remove(name);
      groups.remove(name);
      touched.add(name);
    }
  }

  private void layHost(SessionPart key, Set<String> touched) {
    Map<RateTarget, Place> targets = placements.at(key);
    Session owner = written.session(key.owner());
    Host host = key.host();
    if (targets.isEmpty() || owner == null || host == null) {
      return;
    }
    PerHost perHost = perHost(owner);
    Share usual = perHost == null ? capOnly(share(owner.name(), owner.share())) : perHost.share();
    Share share = rates.over(usual, targets.keySet());
    List<Selector> claims = claims(key);
    // Spare capacity goes by guaranteed rates, so a minimum beside thousands of places would win
    // all.
    boolean joinsHosts = perHost != null && (claims.isEmpty() || !setsMinimum(targets.keySet()));
    if (!joinsHosts) {
      groupedHosts.computeIfAbsent(owner.name(), name -> new HashSet<>()).add(host);
    }
    String name = name(key, isTaken(host.toString()) ? host + " in " + owner.name() : "" + host);
    sessions.put(
        name,
        new Session(
            name,
            owner.label(),
            joinsHosts ? owner.name() : groupAround(owner.name()),
            share,
            claims.isEmpty()
                ? List.of(new Selector.HostOfParent(host.address(), host.mac(), Targets.ORIGIN))
                : claims,
            null,
            owner.treatment(),
            Targets.ORIGIN));
    touched.add(name);
  }

  private void layMember(String name, Set<String> touched) {
    touched.add(name);
    if (!groupedHosts.containsKey(name)) {
      forgetName(new SessionPart(name, null), touched);
    }
    Group group = written.group(name);
    Session session = written.session(name);
    if (group != null) {
      Share share = share(name, group.share());
      if (!share.equals(group.share())) {
        groups.put(name, group.withShare(share));
      }
    } else if (session != null) {
      Session inForce = laySession(session, touched);
      if (!inForce.equals(session)) {
        sessions.put(name, inForce);
      }
    }
  }

  private Session laySession(Session session, Set<String> touched) {
    String name = session.name();
    String parent = session.parent();
    Share share = share(name, session.share());
    if (groupedHosts.containsKey(name)) {
      String around = groupAround(name);
      groups.put(around, new Group(around, parent, share, session.origin()));
      touched.add(around);
      parent = around;
      share = capOnly(share);
    }
    return new Session(
        name,
        session.label(),
        parent,
        share,
        placements.hosts(name).isEmpty()
            ? session.selectors()
            : session.selectors().stream().filter(s -> !isClaimedByHost(name, s)).toList(),
        perHost(session),
        session.treatment(),
        session.origin(),
        session.terms());
  }

  /** The targets that mean a member: its name, and an address that is all it has. */
  List<RateTarget> targetsOf(String name) {
    List<RateTarget> targets = new ArrayList<>(2);
    targets.add(new RateTarget.Member(name));
    for (RateTarget target : placements.at(new SessionPart(name, null)).keySet()) {
      if (target instanceof RateTarget.Member) {
        targets.add(target);
      }
    }
    return targets;
  }

  private Share share(String name, Share share) {
    return rates.over(share, targetsOf(name));
  }

  private @Nullable PerHost perHost(Session session) {
    PerHost perHost = session.perHost();
    return perHost == null
        ? null
        : perHost.withShare(
            rates.over(perHost.share(), List.of(new RateTarget.HostsOf(session.name()))));
  }

  private boolean setsMinimum(Collection<RateTarget> targets) {
    return !rates.over(Share.DEFAULT, targets).min().equals(Rates.ZERO);
  }

  private List<Selector> claims(SessionPart host) {
    return placements.at(host).values().stream()
        .flatMap(place -> place.claims().stream())
        .distinct()
        .toList();
  }

  private boolean isClaimedByHost(String owner, Selector selector) {
    Host host = null;
    if (selector instanceof Selector.Ip ip) {
      host = new Host(ip.prefix(), 0);
    } else if (selector instanceof Selector.Mac mac) {
      host = new Host(null, mac.address());
    }
    return host != null && !claims(new SessionPart(owner, host)).isEmpty();
  }

  private String groupAround(String owner) {
    var key = new SessionPart(owner, null);
    String name = namesByKey.get(key);
    return name != null ? name : name(key, owner + " (all)");
  }

  private String name(SessionPart key, String wanted) {
    String name = wanted;
    while (isTaken(name)) {
      name += "'";
    }
    namesByKey.put(key, name);
    keysByName.put(name, key);
    return name;
  }

  private boolean isTaken(String name) {
    return written.has(name) || keysByName.containsKey(name);
  }

  private static Share capOnly(Share share) {
    return new Share(Rates.ZERO, share.max(), 1, share.burst());
  }
}
