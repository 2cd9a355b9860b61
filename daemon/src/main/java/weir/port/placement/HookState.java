package weir.port.placement;

import java.util.EnumMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.linux.Origins;
import weir.linux.TrafficControl;
import weir.linux.WanHooks;
import weir.policy.Direction;

/**
 * What the hooks keep in the kernel from one {@link Datapath} to the next, as queued frames refer
 * to it. Each part is made when it is first needed.
 */
final class HookState implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HookState.class);

  private final CloseStack parts = new CloseStack();
  private final Map<Direction, Origins> origins = new EnumMap<>(Direction.class);
  private @Nullable TrafficControl trafficControl;
  private @Nullable WanHooks wanHooks;

  TrafficControl trafficControl() {
    if (trafficControl == null) {
      trafficControl = parts.add(new TrafficControl());
      int leftovers = trafficControl.removeLeftovers();
      if (leftovers > 0) {
        LOG.info("removed {} tc filter(s) that an earlier daemon had left", leftovers);
      }
    }
    return trafficControl;
  }

  Origins origins(Direction direction, Supplier<Origins> maker) {
    return origins.computeIfAbsent(direction, unused -> parts.add(maker.get()));
  }

  WanHooks wanHooks() {
    if (wanHooks == null) {
      wanHooks = parts.add(new WanHooks());
    }
    return wanHooks;
  }

  @Override
  public void close() {
    parts.close();
  }
}
