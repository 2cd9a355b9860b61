package weir.control.api;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import weir.policy.Prefix;
import weir.policy.ShareChange;

/** One change that a client asks for. A null lifetime has no end. */
sealed interface Write {
  /** Its keys are read when its turn comes, against the plans that are then in force. */
  record PutSession(String name, String json) implements Write {}

  record RemoveSession(String name) implements Write {}

  record Lend(Prefix address, String session, @Nullable Duration lifetime) implements Write {}

  /** With a session, only from that one: the address may have gone to another since. */
  record TakeBack(Prefix address, @Nullable String session) implements Write {}

  record SetOverrides(String target, ShareChange rates, @Nullable Duration lifetime)
      implements Write {}

  record UnsetOverrides(String target) implements Write {}
}
