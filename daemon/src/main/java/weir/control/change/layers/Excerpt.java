package weir.control.change.layers;

import static weir.control.change.RefusedChangeException.Reason.CONFLICT;
import static weir.control.change.RefusedChangeException.Reason.INVALID;
import static weir.policy.Wording.count;
import static weir.policy.Wording.quote;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import weir.config.HeapBudget;
import weir.config.Validation;
import weir.config.check.AddressKey;
import weir.config.check.SelectorCheck;
import weir.config.check.StructureCheck;
import weir.control.change.RefusedChangeException;
import weir.policy.BadInputException;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Problem;
import weir.policy.Selector;
import weir.policy.Session;

/**
 * Judges the names, parents and addresses of changed members. The rest of the policy was valid, so
 * the ordinary checks need see only those members and the few that they can clash with.
 */
final class Excerpt {
  private final WrittenLayer written;
  private final WrittenMembers members;
  private final Set<String> included = new HashSet<>(Set.of(Session.DEFAULT_NAME));
  private final List<Group> groups = new ArrayList<>();
  private final List<Session> sessions = new ArrayList<>();
  private final Set<Origin> changedOrigins = new HashSet<>();
  private boolean hasTakenAddress;

  private Excerpt(WrittenLayer written) {
    this.written = written;
    members = written.members();
  }

  /** Returns the warnings about the changed members. Throws {@link RefusedChangeException}. */
  static List<Problem> check(WrittenLayer written, Set<String> changed) {
    return changed.isEmpty() ? List.of() : new Excerpt(written).check(changed);
  }

  private List<Problem> check(Set<String> changed) {
    requireWithinLimits();
    List<Session> put = new ArrayList<>();
    for (String name : changed) {
      Session session = members.session(name);
      requireNoOrphans(name, session);
      if (session != null) {
        put.add(session);
      }
    }
    if (put.stream().anyMatch(WrittenLayer::hasRule)) {
      written.ruleOwners().forEach(this::include);
    }
    // An error is laid at the later of two claims, so the changed sessions come last.
    put.forEach(session -> includeNeighbours(session, changed));
    changed.forEach(this::include);
    if (changed.stream().anyMatch(this::needsAllGroups)) {
      members.groups().forEach(group -> include(group.name()));
    }
    Policy files = written.files();
    try {
      return Validation.checkMembers(
          new Policy(
              files.link(), files.discipline(), groups, sessions, files.fallback(), files.exempt()),
          // A session that the API makes may well be lent its address later.
          (kind, origin) ->
              changedOrigins.contains(origin) && !kind.equals(SelectorCheck.UNREACHED));
    } catch (BadInputException e) {
      throw new RefusedChangeException(hasTakenAddress ? CONFLICT : INVALID, e);
    }
  }

  /** A group that moves takes others deeper, and an unknown parent deserves a hint. */
  private boolean needsAllGroups(String name) {
    Session session = members.session(name);
    return session == null
        ? members.childCount(name) > 0
        : session.parent() != null && !members.has(session.parent());
  }

  private void includeNeighbours(Session session, Set<String> changed) {
    Predicate<String> isOther = name -> !name.equals(session.name());
    changedOrigins.add(session.origin());
    for (Selector selector : session.selectors()) {
      changedOrigins.add(selector.origin());
      if (WrittenMembers.isAddress(selector)) {
        for (Session other : members.claimants(selector, isOther)) {
          hasTakenAddress |= claims(other, selector);
          includeUnlessChanged(other, changed);
        }
      }
      if (selector instanceof Selector.Ip ip) {
        for (int bits = ip.prefix().lengthBits() - 1; bits >= 0; bits--) {
          if (members.hasPrefixOfLength(bits)) {
            members
                .claimants(new Selector.Ip(ip.prefix().withLength(bits), ip.origin()), isOther)
                .forEach(other -> includeUnlessChanged(other, changed));
          }
        }
      }
    }
  }

  private void includeUnlessChanged(Session session, Set<String> changed) {
    if (!changed.contains(session.name())) {
      include(session.name());
    }
  }

  private static boolean claims(Session session, Selector address) {
    AddressKey key = AddressKey.of(address);
    return session.selectors().stream()
        .anyMatch(s -> WrittenMembers.isAddress(s) && AddressKey.of(s).equals(key));
  }

  /** With its ancestors, which come first. */
  private void include(String name) {
    List<String> path = new ArrayList<>();
    for (String at = name; at != null && included.add(at); at = parent(at)) {
      path.add(at);
    }
    for (int i = path.size() - 1; i >= 0; i--) {
      Group group = members.group(path.get(i));
      Session session = members.session(path.get(i));
      if (group != null) {
        groups.add(group);
      } else if (session != null) {
        sessions.add(session);
      }
    }
  }

  private @Nullable String parent(String name) {
    Group group = members.group(name);
    if (group != null) {
      return group.parent();
    }
    Session session = members.session(name);
    return session == null ? null : session.parent();
  }

  private void requireNoOrphans(String name, @Nullable Session session) {
    boolean takesMembers =
        members.group(name) != null || (session != null && session.perHost() != null);
    int children = members.childCount(name);
    if (children > 0 && !takesMembers) {
      throw new RefusedChangeException(
          CONFLICT,
          "%s is the parent of %s; move or remove them first"
              .formatted(quote(name), count(children, "member")));
    }
  }

  private void requireWithinLimits() {
    requireWithinLimit(members.sessionCount(), "sessions");
    requireWithinLimit(members.groups().size(), "groups");
    requireWithinLimit(members.hostPlaces(), "places for hosts in all");
    try {
      HeapBudget.admitGrowth(
          new Origin("the change", 0),
          members.count(),
          members.hostPlaces(),
          written.extraHeapBytes());
    } catch (BadInputException e) {
      throw new RefusedChangeException(INVALID, e);
    }
  }

  private static void requireWithinLimit(long count, String things) {
    if (count > Limits.MAX_SESSIONS) {
      throw new RefusedChangeException(INVALID, StructureCheck.tooMany(things));
    }
  }
}
