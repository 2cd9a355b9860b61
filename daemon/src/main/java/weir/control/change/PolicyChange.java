package weir.control.change;

import java.util.List;
import weir.control.override.ShareOverride;
import weir.policy.Group;
import weir.policy.Prefix;
import weir.policy.Session;
import weir.policy.ShareChange;

/** One step of a batch. Steps are taken in order, and only their result must be valid. */
public sealed interface PolicyChange {
  /** Makes or replaces a session that the files do not have. It keeps its bound addresses. */
  record PutSession(Session session) implements PolicyChange {}

  /** Takes the session's bound addresses, schedule and quota with it. Its overrides wait. */
  record RemoveSession(String name) implements PolicyChange {}

  /** Makes or replaces a group that the files do not have. */
  record PutGroup(Group group) implements PolicyChange {}

  record RemoveGroup(String name) implements PolicyChange {}

  /** Lends an address to any session, and takes it from the one that it was lent to before. */
  record Bind(Prefix address, String session) implements PolicyChange {}

  record Unbind(Prefix address) implements PolicyChange {}

  /** Replaces what a schedule or a quota says of a target. {@link ShareChange#NONE} clears it. */
  record SetRates(Layer layer, RateTarget target, ShareChange rates) implements PolicyChange {
    public SetRates {
      if (layer == Layer.OVERRIDE) {
        throw new IllegalArgumentException("overrides are stored, so they go by SetOverrides");
      }
    }
  }

  /** Each replaces the override with the same target and key. */
  record SetOverrides(List<ShareOverride> overrides) implements PolicyChange {}

  /** Ends all of a target's overrides, also if the policy has since lost the target. */
  record UnsetOverrides(String target) implements PolicyChange {}
}
