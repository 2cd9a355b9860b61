package weir.control.log;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Lets each kind of event through in a burst and then once a second, so none drowns another. */
final class RateLimit {
  static final int REFUSED = -1;
  static final int BURST_EVENTS = 50;

  private static final long SPACING_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final int MAX_KINDS = 1_024;

  private final Map<String, EventKind> kinds = new LinkedHashMap<>(16, 0.75f, true);

  private static final class EventKind {
    long paidUntilNanos;
    long refused;
  }

  /** Returns {@link #REFUSED}, or how many of this kind were refused since the last one passed. */
  synchronized long admit(String name, long nowNanos) {
    EventKind kind = kinds.get(name);
    if (kind == null) {
      if (kinds.size() == MAX_KINDS) {
        kinds.remove(kinds.keySet().iterator().next());
      }
      kind = new EventKind();
      kind.paidUntilNanos = nowNanos;
      kinds.put(name, kind);
    }
    long debtNanos = Math.max(0, kind.paidUntilNanos - nowNanos) + SPACING_NANOS;
    if (debtNanos > BURST_EVENTS * SPACING_NANOS) {
      kind.refused++;
      return REFUSED;
    }
    kind.paidUntilNanos = nowNanos + debtNanos;
    long refused = kind.refused;
    kind.refused = 0;
    return refused;
  }
}
