package weir.port;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import org.apiguardian.api.API;
import weir.frame.Egress;
import weir.linux.DeviceEvents;
import weir.linux.Devices;
import weir.linux.Errno;
import weir.linux.LinuxException;
import weir.linux.PacketSockets;
import weir.linux.UnixDatagram;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Link;
import weir.policy.Link.Port;
import weir.port.io.PortEgress;
import weir.port.placement.CloseStack;
import weir.port.placement.DatapathSupervisor;
import weir.port.placement.HookAttachment;
import weir.port.placement.KernelErrors;
import weir.port.placement.NamedPort;
import weir.port.placement.PortWarnings;

/**
 * A link's ports and the loops between them. A thread of its own follows the interfaces as they go
 * down, vanish, return or change.
 *
 * <p>To begin: open, start both loops, take over. To end: let go, stop reading, close.
 */
public final class Ports implements AutoCloseable {
  /** Long enough for a driver that loads late at boot, and short enough for a misspelt name. */
  private static final Duration WAIT_FOR_PORTS = Duration.ofSeconds(10);

  /** Changes announce themselves. This is for the devices' counters. */
  private static final Duration LOOK_INTERVAL = Duration.ofSeconds(3);

  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(1);

  /** A host with thousands of interfaces may never stop announcing changes. */
  private static final Duration PAUSE_AFTER_CHANGE = Duration.ofMillis(20);

  private final CloseStack parts = new CloseStack();
  private final HookAttachment takeover = new HookAttachment();
  private final PortWarnings notices = new PortWarnings();
  private final PacketLoop up;
  private final PacketLoop down;
  private final List<NamedPort> sides;
  private final Devices devices = parts.add(new Devices());
  private final DeviceEvents events = new DeviceEvents(LOOK_INTERVAL);
  private final DatapathSupervisor switchboard;
  private volatile IntConsumer frameLengthListener = bytes -> {};
  private volatile boolean isClosed;

  private Ports(Link link, int readers) {
    NamedPort lan = parts.add(new NamedPort("lan", link.lan()));
    sides =
        link.wan() == null
            ? List.of(lan)
            : List.of(lan, parts.add(new NamedPort("wan", link.wan())));

    up = new PacketLoop(UP, readers);
    down = new PacketLoop(DOWN, readers);
    switchboard = new DatapathSupervisor(sides, readers, devices, this::loop, takeover, notices);
  }

  /**
   * Opens the ports, in the network namespace of this thread. An interrupt ends the wait for one
   * that is not there yet.
   *
   * @throws BadInputException if an interface stays missing or cannot be a port
   * @throws PortException if the kernel refuses, or another daemon has the ports
   */
  public static Ports open(Link link, int readers) {
    return open(link, readers, WAIT_FOR_PORTS);
  }

  static Ports open(Link link, int readers, Duration patience) {
    if (link.wan() == null && link.lan().kind() != Port.Kind.PACKET) {
      throw new BadInputException("link.lan: router mode needs a plain interface name");
    }
    Ports ports = new Ports(link, readers);
    try {
      ports.claim();
      ports.awaitInterfaces(patience);
      ports.switchboard.refresh(true);
    } catch (RuntimeException e) {
      ports.events.close();
      ports.close();
      throw e instanceof LinuxException refused ? KernelErrors.of(refused) : e;
    }
    Thread watch = new Thread(ports::watch, "weir-ports");
    watch.setDaemon(true);
    watch.start();
    return ports;
  }

  /** An egress of the class that ports have, which takes every frame and sends none. */
  public static Egress sink() {
    var egress = new PortEgress();
    egress.use((batch, first) -> batch.size() - first);
    egress.setUp(true);
    return egress;
  }

  public PacketLoop loop(Direction direction) {
    return direction == UP ? up : down;
  }

  /** The longest frame that can arrive, super-frames aside. */
  public int frameLengthBytes() {
    return switchboard.view().frameBytes();
  }

  /**
   * The listener hears each new {@link #frameLengthBytes}, on the thread that follows the ports.
   */
  public void onFrameLengthChange(IntConsumer listener) {
    frameLengthListener = listener;
  }

  /** Whether every port is up and Weir is forwarding between them. */
  public boolean isReady() {
    DatapathSupervisor.View view = switchboard.view();
    return takeover.isHeld()
        && view.isConnected()
        && view.states().stream().allMatch(state -> state.status() == PortState.Status.UP);
  }

  /** Whether the kernel carries the traffic when Weir does not. */
  boolean failsOpen() {
    return switchboard.view().failsOpen();
  }

  /** From any thread, and never waits for a loop. */
  @API(status = INTERNAL)
  public PortHealth health() {
    DatapathSupervisor.View view = switchboard.view();
    return new PortHealth(
        view.failsOpen(),
        view.isConnected() ? null : PortHealth.Outage.RECONNECTING,
        0,
        0,
        up.faults() + down.faults(),
        false,
        0,
        up.portEgress().sendErrors() + down.portEgress().sendErrors());
  }

  public List<PortState> states() {
    return switchboard.view().states();
  }

  /** Takes forwarding over from the kernel. Both loops must have been started. */
  public void takeOver() {
    try {
      takeover.setWanted(true);
    } catch (LinuxException e) {
      throw KernelErrors.of(e);
    }
  }

  /** Gives forwarding back to the kernel. Any thread may call it, whatever the loops are doing. */
  public void letGo() {
    takeover.setWanted(false);
  }

  /** Returns once the forwarders have their last frames, or a loop has been found hung. */
  public void stopReading() {
    try {
      DatapathSupervisor.await(up.stopReading(), down.stopReading(), DatapathSupervisor.TO_LEAVE);
    } catch (PortException e) {
      notices.warnOnce("cannot stop reading: " + e.getMessage());
    }
  }

  @Override
  public void close() {
    letGo();
    synchronized (this) {
      if (isClosed) {
        return;
      }
      isClosed = true;
      boolean upHasEnded = up.close();
      boolean downHasEnded = down.close();
      if (upHasEnded && downHasEnded) {
        switchboard.close();
        parts.close();
      }
    }
  }

  private void claim() {
    for (NamedPort side : sides) {
      if (side.kind() != Port.Kind.TAP) {
        PacketSockets.checkAllowed();
      }
      try {
        parts.add(UnixDatagram.bind("@weir/port/" + side.name()));
      } catch (LinuxException e) {
        throw e.errno() == Errno.EADDRINUSE ? KernelErrors.inUse(side, e) : e;
      }
    }
  }

  private void awaitInterfaces(Duration patience) {
    long deadlineNanos = System.nanoTime() + patience.toNanos();
    for (boolean isFirst = true; !missing().isEmpty(); isFirst = false) {
      String message = KernelErrors.missing(missing(), devices.all());
      if (System.nanoTime() - deadlineNanos >= 0 || Thread.currentThread().isInterrupted()) {
        throw new BadInputException(message);
      }
      if (isFirst) {
        notices.waiting(message, patience.toSeconds());
      }
      awaitChange();
    }
  }

  private List<NamedPort> missing() {
    sides.forEach(side -> side.look(devices));
    return sides.stream().filter(s -> !s.isPresent() && s.kind() != Port.Kind.TAP).toList();
  }

  /** It must outlive any failure: a port that it last saw down would never carry frames again. */
  private void watch() {
    try (events) {
      int toldBytes = frameLengthBytes();
      boolean isRetry = false;
      while (!isClosed) {
        try {
          boolean hasChanged = isRetry || awaitChange();
          isRetry = true;
          refresh(hasChanged);
          isRetry = false;
          if (frameLengthBytes() != toldBytes) {
            toldBytes = frameLengthBytes();
            frameLengthListener.accept(toldBytes);
          }
        } catch (RuntimeException e) {
          notices.failed(e);
          // A failed attempt changes interfaces too, and must not set off the next one.
          LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
        } catch (OutOfMemoryError aReloadIsTooLarge) {
          LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
        }
      }
    }
  }

  private boolean awaitChange() {
    LockSupport.parkNanos(PAUSE_AFTER_CHANGE.toNanos());
    return events.await();
  }

  private synchronized void refresh(boolean hasChanged) {
    if (!isClosed) {
      switchboard.refresh(hasChanged);
    }
  }
}
