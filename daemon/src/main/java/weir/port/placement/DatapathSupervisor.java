package weir.port.placement;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import weir.linux.Devices;
import weir.linux.LinuxException;
import weir.policy.Direction;
import weir.policy.Link.Port;
import weir.port.PacketLoop;
import weir.port.PortException;
import weir.port.PortHealth.Outage;
import weir.port.PortState;
import weir.port.PortState.Status;
import weir.port.io.DeviceDrops;

/** Keeps the loops connected to a data path that works, and suits the interfaces as they are. */
public final class DatapathSupervisor implements AutoCloseable {
  /** To let go of its ports. Closing waits behind this, so it is short. */
  public static final Duration TO_LEAVE = Duration.ofSeconds(2);

  /** To take new ones, which the first time means loading classes on a machine that is booting. */
  private static final Duration TO_JOIN = Duration.ofSeconds(20);

  /**
   * What other threads may know.
   *
   * @param frameBytes stays as it was while a port is missing
   */
  public record View(
      List<PortState> states,
      boolean areRequiredPortsUp,
      @Nullable Outage outage,
      boolean failsOpen,
      int frameBytes,
      long ringRebuilds) {}

  private final LinkPorts ports;
  private final int threads;
  private final Devices devices;
  private final Function<Direction, PacketLoop> loops;
  private final Takeover takeover;
  private final PortLog log;
  private final HookState hookState = new HookState();
  private @Nullable Datapath datapath;
  private boolean isConnected;
  private boolean isReplacingRing;
  private long ringRebuilds;
  private volatile View view = new View(List.of(), false, Outage.RECONNECTING, false, 0, 0);

  public DatapathSupervisor(
      LinkPorts ports,
      int threads,
      Devices devices,
      Function<Direction, PacketLoop> loops,
      Takeover takeover,
      PortLog log) {
    this.ports = ports;
    this.threads = threads;
    this.devices = devices;
    this.loops = loops;
    this.takeover = takeover;
    this.log = log;
  }

  public View view() {
    return view;
  }

  /** Looks at the interfaces and the loops, and follows them. If that fails, call it again. */
  public void refresh() {
    try {
      ports.look(devices);
      noteStuckRings();
      if (datapath != null && isConnected && !isReplacingRing && fits(datapath)) {
        maintain(datapath);
      } else {
        disconnect();
        connect();
      }
    } catch (LinuxException e) {
      throw KernelErrors.of(e);
    } finally {
      publish();
    }
    log.states(view.states());
    log.bridge(view.outage() == Outage.NO_BRIDGE);
    for (Direction direction : Direction.values()) {
      log.stalls(direction, loops.apply(direction).stallGuard());
    }
  }

  /** For a caller that has seen the loops end. */
  @Override
  public void close() {
    try (hookState) {
      closeDatapath();
    }
  }

  public static void await(
      CompletableFuture<Void> first, CompletableFuture<Void> second, Duration limit) {
    try {
      CompletableFuture.allOf(first, second)
          .orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS)
          .join();
    } catch (CompletionException e) {
      throw new PortException(
          e.getCause() instanceof TimeoutException
              ? "a packet loop did not answer in " + limit.toSeconds() + " s"
              : "a packet loop could not take its ports: " + e.getCause(),
          e);
    }
  }

  private void noteStuckRings() {
    for (Direction direction : Direction.values()) {
      if (isConnected && loops.apply(direction).stallGuard().isRingStuck()) {
        isReplacingRing = true;
        ringRebuilds++;
        log.stuckRing(direction);
        if (!ports.failsOpen()) {
          giveUpRings(direction == UP ? ports.lan() : ports.wan());
        }
      }
    }
  }

  /** On a bare wire no hook stands before a ring, so what stopped it could come again. */
  private void giveUpRings(NamedPort port) {
    if (port.kind() == Port.Kind.PACKET) {
      port.giveUpRings();
      log.readingWithoutRing(port);
    }
  }

  private boolean fits(Datapath current) {
    return current.placement().equals(ports.placement(threads)) && current.isIntact();
  }

  private void maintain(Datapath current) {
    current.follow();
    for (DeviceDrops losses : current.losses()) {
      long frames = losses.take(devices);
      if (frames > 0) {
        loops.apply(losses.direction()).countOverruns(frames);
      }
    }
    for (Direction direction : Direction.values()) {
      int lengthBytes = loops.apply(direction).tooLongBytes();
      NamedPort exit = ports.exit(direction);
      if (lengthBytes > 0 && exit != null) {
        log.tooLong(exit, lengthBytes);
      }
    }
  }

  private void disconnect() {
    isConnected = false;
    takeover.setConnected(false);
    if (datapath != null) {
      publish();
      await(
          loops.apply(UP).follow(DirectionPath.NONE),
          loops.apply(DOWN).follow(DirectionPath.NONE),
          TO_LEAVE);
      closeDatapath();
      ports.look(devices); // Again, because closing takes a while.
    }
  }

  private void connect() {
    ports.required().forEach(port -> port.ensureTap(devices));
    Placement placement = ports.placement(threads);
    if (placement == null) {
      return;
    }
    Datapath built = build(placement);
    datapath = built;
    setEgressesUp(true);
    await(
        loops.apply(UP).follow(built.path(UP)),
        loops.apply(DOWN).follow(built.path(DOWN)),
        TO_JOIN);
    takeover.setConnected(true);
    isConnected = true;
    isReplacingRing = false;
  }

  private Datapath build(Placement placement) {
    var built =
        new Datapath(placement, ports.frameLengthBytes(), threads, devices, takeover, hookState);
    try {
      if (placement.isUsable()) {
        switch (placement.kind()) {
          case BARE_WIRE -> new WireWiring(built, ports).bareWire();
          case BRIDGE -> new WireWiring(built, ports).bridge();
          case ROUTER -> new HostWiring(built, ports, hookState).router(devices);
          case ROUTER_WITH_WAN -> new HostWiring(built, ports, hookState).routerWithWan();
          case UPLINK -> new HostWiring(built, ports, hookState).uplink();
        }
      }
      built.follow();
      return built;
    } catch (RuntimeException e) {
      built.close();
      throw e;
    }
  }

  private void closeDatapath() {
    Datapath closing = datapath;
    datapath = null;
    if (closing != null) {
      closing.close();
    }
  }

  private void publish() {
    setEgressesUp(isConnected);
    List<PortState> states = new ArrayList<>(ports.listedStates());
    ports.required().forEach(port -> states.add(state(port)));
    int frameBytes = ports.frameLengthBytes();
    view =
        new View(
            List.copyOf(states),
            ports.required().stream().allMatch(port -> port.status() == Status.UP),
            outage(),
            ports.failsOpen(),
            frameBytes == 0 ? view.frameBytes() : frameBytes,
            ringRebuilds);
  }

  private @Nullable Outage outage() {
    if (isConnected) {
      return null;
    }
    if (ports.isWaitingForBridge()) {
      return Outage.NO_BRIDGE;
    }
    return isReplacingRing ? Outage.RING_STUCK : Outage.RECONNECTING;
  }

  private void setEgressesUp(boolean hasTxQueues) {
    for (Direction direction : Direction.values()) {
      NamedPort exit = ports.exit(direction);
      boolean isUp = hasTxQueues && (exit == null || exit.status() == Status.UP);
      loops.apply(direction).setUp(isUp);
    }
  }

  private PortState state(NamedPort port) {
    String type = datapath == null ? port.type() : datapath.type(port);
    int mtuBytes = port.isPresent() ? port.device().mtuBytes() : 0;
    return new PortState(port.key(), port.name(), type, port.status(), mtuBytes);
  }
}
