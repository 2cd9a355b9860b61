package weir.port.placement;

import static weir.port.PortState.Status.UP;

import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.policy.Direction;
import weir.policy.PlainText;
import weir.port.PortState;
import weir.port.loop.StallGuard;

/** Tells the operator what happens to the ports. Each thing is said once, and not once a look. */
public final class PortLog {
  private static final Logger LOG = LoggerFactory.getLogger(PortLog.class);

  private final Set<String> said = new HashSet<>();
  private final Map<Direction, Stalls> lastStalls = new EnumMap<>(Direction.class);
  private Set<PortState> lastStates = Set.of();
  private boolean wasWaitingForBridge;

  private record Stalls(long bypasses, long staleFrames) {}

  public void waiting(String missing, long seconds) {
    warnOnce(missing + ". Waiting up to " + seconds + " s for it");
  }

  void states(List<PortState> states) {
    for (PortState state : states) {
      if (!lastStates.contains(state)) {
        String port = PlainText.of(state.side() + " port " + state.name());
        if (state.status() == UP) {
          LOG.info("{} is up: type {}, MTU {}", port, state.type(), state.mtuBytes());
        } else {
          LOG.warn("{} {}; shaping resumes when it is back", port, trouble(state.status()));
        }
      }
    }
    lastStates = Set.copyOf(states);
  }

  void bridge(boolean isWaiting) {
    if (isWaiting && !wasWaitingForBridge) {
      LOG.warn("the ports are not in one bridge; Weir forwards nothing until they are");
    }
    wasWaitingForBridge = isWaiting;
  }

  /** Speaks of a stall when it is over, as a frozen process could not before. */
  void stalls(Direction direction, StallGuard guard) {
    Stalls before = lastStalls.getOrDefault(direction, new Stalls(0, 0));
    var now = new Stalls(guard.bypasses(), guard.staleFrames());
    if (now.equals(before) || guard.isBypassed()) {
      return;
    }
    lastStalls.put(direction, now);
    LOG.warn(
        "the {} direction stalled for {} ms{}. Weir dropped its queues and {} stale frame(s), and"
            + " is shaping again",
        direction.key(),
        TimeUnit.NANOSECONDS.toMillis(guard.lastStallNanos()),
        now.bypasses() == before.bypasses() ? "" : ", and was bypassed",
        now.staleFrames() - before.staleFrames());
  }

  void stuckRing(Direction direction) {
    LOG.warn("the {} direction's receive ring is stuck; rebuilding it", direction.key());
  }

  void readingWithoutRing(NamedPort port) {
    warnOnce(
        port
            + " is read without a ring from now on, which is slower. On many kernels a UDP or SCTP"
            + " super-frame stops a ring; in a bridge, none reaches it");
  }

  synchronized void tooLong(NamedPort port, int lengthBytes) {
    if (said.add("too long for " + port + port.device().mtuBytes())) {
      warnOnce(
          ("%s cannot send a frame of %d bytes at MTU %d; such frames are dropped as too_long. QinQ"
                  + " needs 8 bytes more than the customers' MTU. To allow it: ip link set %s mtu %d")
              .formatted(
                  port, lengthBytes, port.device().mtuBytes(), port.name(), lengthBytes - 14));
    }
  }

  public void failed(RuntimeException failure) {
    warnOnce("cannot follow a change of the ports, and will keep trying: " + failure.getMessage());
  }

  private static String trouble(PortState.Status status) {
    return switch (status) {
      case MISSING -> "is gone";
      case NO_CARRIER -> "has no carrier";
      case DOWN, UP -> "is " + status.key();
    };
  }

  public synchronized void warnOnce(String message) {
    if (said.add(message)) {
      LOG.warn("{}", PlainText.of(message));
    }
  }
}
