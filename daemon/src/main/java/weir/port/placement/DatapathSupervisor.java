package weir.port.placement;

import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import java.time.Duration;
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
import weir.port.PacketLoop;
import weir.port.PortException;
import weir.port.PortState;
import weir.port.PortState.Status;
import weir.port.io.DeviceDrops;

/** Keeps the loops connected to a circuit that suits the interfaces as they are now. */
public final class DatapathSupervisor {
  /** To let go of its ports. Closing waits behind this, so it is short. */
  public static final Duration TO_LEAVE = Duration.ofSeconds(2);

  /** To take new ones, which the first time means loading classes on a machine that is booting. */
  private static final Duration TO_JOIN = Duration.ofSeconds(20);

  /** What other threads may know. The frame length stays as it was while a port is missing. */
  public record View(
      List<PortState> states, boolean isConnected, boolean failsOpen, int frameBytes) {}

  private final List<NamedPort> sides;
  private final int readers;
  private final Devices devices;
  private final Function<Direction, PacketLoop> loops;
  private final HookAttachment takeover;
  private final PortWarnings notices;
  private @Nullable Datapath circuit;
  private boolean isConnected;
  private volatile View view = new View(List.of(), false, false, 0);

  public DatapathSupervisor(
      List<NamedPort> sides,
      int readers,
      Devices devices,
      Function<Direction, PacketLoop> loops,
      HookAttachment takeover,
      PortWarnings notices) {
    this.sides = sides;
    this.readers = readers;
    this.devices = devices;
    this.loops = loops;
    this.takeover = takeover;
    this.notices = notices;
  }

  public View view() {
    return view;
  }

  /** Looks at the interfaces, and follows what has changed. If that fails, call it again. */
  public void refresh(boolean addressesMayDiffer) {
    try {
      sides.forEach(side -> side.look(devices));
      if (circuit != null && isConnected && fits(circuit)) {
        maintain(circuit, addressesMayDiffer);
      } else {
        disconnect();
        connect();
      }
    } catch (LinuxException e) {
      throw KernelErrors.of(e);
    } finally {
      publish();
    }
    notices.states(view.states());
  }

  /** Closes the circuit, for a caller that has seen the loops end. */
  public void close() {
    if (circuit != null) {
      circuit.close();
      circuit = null;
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

  private boolean fits(Datapath current) {
    return current.layout().equals(Placement.of(sides, readers, devices)) && current.isIntact();
  }

  private void maintain(Datapath current, boolean addressesMayDiffer) {
    if (addressesMayDiffer) {
      current.learnOwnAddresses(sides);
    }
    for (DeviceDrops losses : current.losses()) {
      long frames = losses.take(devices);
      if (frames > 0) {
        loops.apply(losses.direction()).countOverruns(frames);
      }
    }
    for (Direction direction : Direction.values()) {
      int lengthBytes = loops.apply(direction).portEgress().tooLongBytes();
      if (lengthBytes > 0) {
        notices.tooLong(sender(direction), lengthBytes);
      }
    }
  }

  private void disconnect() {
    isConnected = false;
    if (circuit != null) {
      publish();
      takeover.use(List.of());
      await(
          loops.apply(UP).follow(DirectionPath.NONE),
          loops.apply(DOWN).follow(DirectionPath.NONE),
          TO_LEAVE);
      close();
    }
  }

  private void connect() {
    for (NamedPort side : sides) {
      side.look(devices); // Again, because closing a circuit takes a while.
      side.ensureTap(devices);
    }
    Placement layout = Placement.of(sides, readers, devices);
    if (layout == null) {
      return;
    }
    Datapath built = new Datapath(layout, sides, readers, devices);
    circuit = built;
    setEgressesUp(true);
    await(
        loops.apply(UP).follow(built.route(UP)),
        loops.apply(DOWN).follow(built.route(DOWN)),
        TO_JOIN);
    takeover.use(built.hooks());
    isConnected = true;
    notices.built(layout, sides, devices);
  }

  private void publish() {
    setEgressesUp(isConnected);
    Placement layout = circuit == null ? null : circuit.layout();
    view =
        new View(
            sides.stream().map(this::state).toList(),
            isConnected,
            layout == null ? view.failsOpen() : layout.isRouter() || layout.isBridged(),
            layout == null ? view.frameBytes() : layout.frameLengthBytes());
  }

  private void setEgressesUp(boolean hasOutlets) {
    for (Direction direction : Direction.values()) {
      boolean isUp = hasOutlets && sender(direction).status() == Status.UP;
      loops.apply(direction).portEgress().setUp(isUp);
    }
  }

  private PortState state(NamedPort side) {
    String type = circuit == null ? side.type() : circuit.type(side);
    int mtuBytes = side.isPresent() ? side.device().mtuBytes() : 0;
    return new PortState(side.key(), side.name(), type, side.status(), mtuBytes);
  }

  /** In router mode both directions leave through the lan. */
  private NamedPort sender(Direction direction) {
    return sides.get(direction == DOWN ? 0 : sides.size() - 1);
  }
}
