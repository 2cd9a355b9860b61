package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.util.List;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * A change to a few members of a policy, valid as a whole and in no order. A group or session
 * replaces the member of its name, or is added. A new session's match rules go last.
 *
 * @param link null if it stays as it is
 * @param removed a name that is also put stays, with what was put
 */
@API(status = INTERNAL)
public record PolicyEdit(
    @Nullable Link link, List<Group> groups, List<Session> sessions, List<String> removed) {

  public static PolicyEdit put(Session... sessions) {
    return new PolicyEdit(null, List.of(), List.of(sessions), List.of());
  }

  public static PolicyEdit put(Group... groups) {
    return new PolicyEdit(null, List.of(groups), List.of(), List.of());
  }

  public static PolicyEdit remove(String... names) {
    return new PolicyEdit(null, List.of(), List.of(), List.of(names));
  }

  public static PolicyEdit of(Link link) {
    return new PolicyEdit(link, List.of(), List.of(), List.of());
  }
}
