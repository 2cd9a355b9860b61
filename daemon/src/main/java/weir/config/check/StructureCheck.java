package weir.config.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static weir.policy.Wording.number;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import weir.config.Problems;
import weir.config.keys.SessionKeys;
import weir.policy.Direction;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.NameIndex;
import weir.policy.Origin;
import weir.policy.Outline;
import weir.policy.PerHost;
import weir.policy.Policy;
import weir.policy.RateText;
import weir.policy.Rates;
import weir.policy.Session;
import weir.policy.Share;
import weir.policy.Wording;

/** The errors that keep a policy from being a tree: names, parents, shares and limits. */
public final class StructureCheck {
  private final Policy policy;
  private final Problems problems;

  /** Numbered from 1, the groups first. */
  private final NameIndex names;

  private final IntFunction<String> nameOf = this::name;
  private final Map<String, Group> groups = new LinkedHashMap<>();
  private final Set<String> perHostSessions = new HashSet<>();
  private int named;
  private long hostPlaces;

  public StructureCheck(Policy policy, Problems problems) {
    this.policy = policy;
    this.problems = problems;
    names = new NameIndex(policy.groups().size() + policy.sessions().size());
  }

  public void run() {
    if (policy.sessions().size() > Limits.MAX_SESSIONS) {
      throw problems.fatal(
          policy.sessions().get(Limits.MAX_SESSIONS).origin(), tooMany("sessions"));
    }
    if (policy.groups().size() > Limits.MAX_SESSIONS) {
      throw problems.fatal(policy.groups().get(Limits.MAX_SESSIONS).origin(), tooMany("groups"));
    }
    for (Group group : policy.groups()) {
      checkName(group.name(), group.origin());
      groups.putIfAbsent(group.name(), group);
    }
    policy.sessions().forEach(session -> checkName(session.name(), session.origin()));
    for (Group group : policy.groups()) {
      checkParent(group.parent(), group.origin());
      checkAncestry(group);
      checkShare(group.name(), "", group.share(), group.origin());
    }
    checkSession(policy.fallback());
    policy.sessions().forEach(this::checkSession);
  }

  /** After {@link #run}, how many places the per-host sessions keep. */
  public long hostPlaces() {
    return hostPlaces;
  }

  public static String tooMany(String things) {
    return "more than the limit of " + number(Limits.MAX_SESSIONS) + " " + things;
  }

  private void checkSession(Session session) {
    // One host may have terms of its own, in a plain session below its per-host session.
    if (session.perHost() != null || !perHostSessions.contains(session.parent())) {
      checkParent(session.parent(), session.origin());
    }
    checkShare(session.name(), "", session.share(), session.origin());
    PerHost perHost = session.perHost();
    if (perHost != null) {
      checkShare(session.name(), "per-host ", perHost.share(), session.origin());
      perHostSessions.add(session.name());
      boolean hadRoom = hostPlaces <= Limits.MAX_SESSIONS;
      hostPlaces += Outline.hostCount(session, perHost);
      if (hadRoom && hostPlaces > Limits.MAX_SESSIONS) {
        problems.error(
            session.origin(), tooMany("places for hosts in all") + "; lower per-host.limit");
      }
    }
  }

  private void checkName(String name, Origin origin) {
    int first = names.putIfAbsent(name, ++named, nameOf);
    if (name.equals(Session.DEFAULT_NAME)) {
      problems.error(
          origin,
          "the name \"default\" is kept for what nothing matches; choose another,"
              + " or set default { ... }");
    } else if (first != Outline.NO_NODE && !name.equals(SessionKeys.NO_NAME)) {
      problems.error(
          origin,
          () -> "the name " + quote(name) + " is also used at " + origin(first) + "; rename one");
    } else if (3 * name.length() > Limits.MAX_NAME_BYTES
        && name.getBytes(UTF_8).length > Limits.MAX_NAME_BYTES) {
      problems.error(origin, quote(name) + " is longer than the limit of 256 bytes");
    }
  }

  private String name(int number) {
    int place = number - 1 - policy.groups().size();
    return place < 0 ? policy.groups().get(number - 1).name() : policy.sessions().get(place).name();
  }

  private Origin origin(int number) {
    int place = number - 1 - policy.groups().size();
    return place < 0
        ? policy.groups().get(number - 1).origin()
        : policy.sessions().get(place).origin();
  }

  private void checkParent(@Nullable String parent, Origin origin) {
    if (parent != null && !groups.containsKey(parent)) {
      problems.error(origin, () -> unknownParent(parent));
    }
  }

  private String unknownParent(String parent) {
    int namesake = names.get(parent, nameOf);
    if (namesake != Outline.NO_NODE) {
      return "the parent %s is a session (%s); name a group or, for a plain session, a per-host session written before it"
          .formatted(quote(parent), origin(namesake));
    }
    String hint = Wording.hint(parent, groups.keySet());
    return "there is no group " + quote(parent) + (hint.isEmpty() ? "; add it to groups" : hint);
  }

  /** Climbs no further than the limit, so a long cycle counts as too deep. */
  private void checkAncestry(Group group) {
    List<Group> path = new ArrayList<>();
    for (Group at = group; at != null; at = groups.get(at.parent())) {
      if (path.contains(at)) {
        if (at.equals(group)) {
          problems.error(group.origin(), () -> cycle(path));
        }
        return;
      }
      path.add(at);
      if (path.size() > Limits.MAX_GROUP_DEPTH) {
        problems.error(
            group.origin(),
            "the group %s is deeper than the limit of %d groups, or in a cycle; give it a higher parent"
                .formatted(quote(group.name()), Limits.MAX_GROUP_DEPTH));
        return;
      }
    }
  }

  private static String cycle(List<Group> path) {
    var text = new StringBuilder("the groups form a cycle: ");
    path.forEach(group -> text.append(quote(group.name()) + " (" + group.origin() + ") is in "));
    return text + quote(path.get(0).name()) + "; remove one parent";
  }

  private void checkShare(String name, String keyPrefix, Share share, Origin origin) {
    if (share.min().equals(Rates.ZERO)) {
      return;
    }
    for (Direction direction : Direction.values()) {
      long minBps = share.min().bps(direction);
      long capBps = share.max().bps(direction);
      if (minBps > capBps) {
        problems.error(
            origin,
            () ->
                "%s has a %smin of %s %s, above its max of %s; lower min or raise max"
                    .formatted(
                        quote(name),
                        keyPrefix,
                        RateText.format(minBps),
                        direction.key(),
                        RateText.format(capBps)));
        return;
      }
    }
  }
}
