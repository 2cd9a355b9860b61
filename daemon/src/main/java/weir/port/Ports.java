package weir.port;

import static org.apiguardian.api.API.Status.INTERNAL;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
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
import weir.port.PortHealth.Outage;
import weir.port.host.Finding;
import weir.port.host.HostWatch;
import weir.port.io.PortEgress;
import weir.port.loop.StallGuard;
import weir.port.placement.CloseStack;
import weir.port.placement.DatapathSupervisor;
import weir.port.placement.KernelErrors;
import weir.port.placement.LinkPorts;
import weir.port.placement.NamedPort;
import weir.port.placement.PortLog;
import weir.port.placement.Takeover;
import weir.shape.Shaper;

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
  private final Takeover takeover = parts.add(new Takeover());
  private final PortLog log = new PortLog();
  private final PacketLoop up;
  private final PacketLoop down;
  private final LinkPorts ports;
  private final HostWatch host;
  private final Devices devices = parts.add(new Devices());
  private final DeviceEvents events = new DeviceEvents(LOOK_INTERVAL);
  private final DatapathSupervisor supervisor;
  private volatile IntConsumer frameLengthListener = bytes -> {};
  private volatile boolean isClosed;

  private Ports(Link link, LinkPorts ports, int workers) {
    this.ports = parts.add(ports);
    host = parts.add(new HostWatch(link));
    up = new PacketLoop(UP, workers, events::wake);
    down = new PacketLoop(DOWN, workers, events::wake);
    supervisor =
        new DatapathSupervisor(ports, Math.max(1, workers), devices, this::loop, takeover, log);
  }

  /**
   * Opens the ports, in the network namespace of this thread. An interrupt ends the wait for one
   * that is not there yet.
   *
   * @throws BadInputException if an interface stays missing or cannot be a port
   * @throws PortException if the kernel refuses, or another daemon has the ports
   */
  public static Ports open(Link link, int readers) {
    return withWorkers(link, readers > 1 ? readers : 0, 0);
  }

  /**
   * As {@link #open}, with workers.
   *
   * @param workers in each direction, or negative for a fitting number
   * @param poolBytes of each shaper, or 0 if it is derived. A small pool allows fewer workers
   */
  @API(status = INTERNAL)
  public static Ports withWorkers(Link link, int workers, long poolBytes) {
    int cores = Runtime.getRuntime().availableProcessors();
    int wanted = workers < 0 ? WorkerThread.fitting(link, cores) : workers;
    return open(link, Math.min(wanted, Shaper.mostWorkers(poolBytes)), WAIT_FOR_PORTS);
  }

  static Ports open(Link link, int workers, Duration patience) {
    Ports ports = new Ports(link, new LinkPorts(link), workers);
    try {
      link.lans().forEach(lan -> ports.claim("lan", lan));
      if (link.wan() != null) {
        ports.claim("wan", link.wan());
      }
      ports.awaitInterfaces(patience);
      ports.refresh();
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
    return supervisor.view().frameBytes();
  }

  /**
   * The listener hears each new {@link #frameLengthBytes}, on the thread that follows the ports.
   */
  public void onFrameLengthChange(IntConsumer listener) {
    frameLengthListener = listener;
  }

  /** Whether every required port is up and the traffic goes through Weir. */
  public boolean isReady() {
    DatapathSupervisor.View view = supervisor.view();
    return takeover.isHeld() && view.areRequiredPortsUp() && outage(view) == null;
  }

  /** From any thread: what is amiss with this host, as {@code weir check --host} would say. */
  @API(status = INTERNAL)
  public List<Finding> findings() {
    return host.findings();
  }

  /** From any thread, and never waits for a loop. */
  @API(status = INTERNAL)
  public PortHealth health() {
    DatapathSupervisor.View view = supervisor.view();
    return new PortHealth(
        view.failsOpen(),
        outage(view),
        up.stallGuard().bypasses() + down.stallGuard().bypasses(),
        view.ringRebuilds(),
        up.faults() + down.faults(),
        up.isRealTimeRefused() || down.isRealTimeRefused(),
        up.stallGuard().staleFrames() + down.stallGuard().staleFrames(),
        up.sendErrors() + down.sendErrors());
  }

  public List<PortState> states() {
    return supervisor.view().states();
  }

  /** Takes forwarding over from the kernel. Both loops must have been started. */
  public void takeOver() {
    takeover.setWanted(true);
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
      log.warnOnce("cannot stop reading: " + e.getMessage());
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
        supervisor.close();
        parts.close();
      }
    }
  }

  private @Nullable Outage outage(DatapathSupervisor.View view) {
    StallGuard upGuard = up.stallGuard();
    StallGuard downGuard = down.stallGuard();
    if (view.outage() != null) {
      return view.outage();
    }
    if (upGuard.isRingStuck() || downGuard.isRingStuck()) {
      return Outage.RING_STUCK;
    }
    return upGuard.isBypassed() || downGuard.isBypassed() ? Outage.STALLED : null;
  }

  private void claim(String side, Port port) {
    if (port.kind() != Port.Kind.TAP) {
      PacketSockets.checkAllowed();
    }
    try {
      parts.add(UnixDatagram.bind("@weir/port/" + port.name()));
    } catch (LinuxException e) {
      throw e.errno() == Errno.EADDRINUSE ? KernelErrors.inUse(side, port.name(), e) : e;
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
        log.waiting(message, patience.toSeconds());
      }
      awaitChange();
    }
  }

  private List<NamedPort> missing() {
    ports.look(devices);
    return ports.required().stream()
        .filter(s -> !s.isPresent() && s.kind() != Port.Kind.TAP)
        .toList();
  }

  /** It must outlive any failure: a port that it last saw down would never carry frames again. */
  private void watch() {
    try (events) {
      int toldBytes = frameLengthBytes();
      boolean isRetry = false;
      while (!isClosed) {
        try {
          if (!isRetry) {
            awaitChange();
          }
          isRetry = true;
          refresh();
          isRetry = false;
          if (frameLengthBytes() != toldBytes) {
            toldBytes = frameLengthBytes();
            frameLengthListener.accept(toldBytes);
          }
        } catch (RuntimeException e) {
          log.failed(e);
          // A failed attempt changes interfaces too, and must not set off the next one.
          LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
        } catch (OutOfMemoryError aReloadIsTooLarge) {
          LockSupport.parkNanos(PAUSE_AFTER_FAILURE.toNanos());
        }
      }
    }
  }

  private void awaitChange() {
    LockSupport.parkNanos(PAUSE_AFTER_CHANGE.toNanos());
    events.await();
  }

  private synchronized void refresh() {
    if (!isClosed) {
      supervisor.refresh();
      host.look();
    }
  }
}
