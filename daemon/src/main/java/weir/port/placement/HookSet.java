package weir.port.placement;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import weir.linux.Device;
import weir.linux.Errno;
import weir.linux.LinuxException;
import weir.linux.TcProgram;
import weir.linux.TcProgram.Site;
import weir.linux.TrafficControl;
import weir.linux.TrafficControl.Attachment;

/** Keeps tc programs on interfaces that come and go, without touching those that stay. */
final class HookSet implements AutoCloseable {
  /** Asking whether a hook is still there is a system call, and there may be thousands. */
  private static final long CHECK_PAUSE_PER_HOOK_NANOS = 2_000_000;

  private final Supplier<TrafficControl> trafficControl;
  private final CloseStack programs = new CloseStack();
  private final Map<Key, Attachment> attached = new HashMap<>();
  private long nextCheckNanos = System.nanoTime();

  /** A program, and an interface that should have it. */
  record Wanted(TcProgram program, Device device) {}

  private record Key(TcProgram program, int deviceIndex) {}

  HookSet(Supplier<TrafficControl> trafficControl) {
    this.trafficControl = trafficControl;
  }

  Wanted single(TcProgram program, Device device) {
    return new Wanted(programs.add(program), device);
  }

  Function<Device, Wanted> atIngress(Function<Site, TcProgram> loader) {
    return shared(Site::ingressOf, loader);
  }

  Function<Device, Wanted> atEgress(Function<Site, TcProgram> loader) {
    return shared(Site::egressOf, loader);
  }

  /** Attaches what is missing and removes the rest. One refusal does not hold up the others. */
  void keep(List<Wanted> hooks) {
    Map<Key, Wanted> wanted = new LinkedHashMap<>();
    hooks.forEach(hook -> wanted.put(new Key(hook.program(), hook.device().index()), hook));
    boolean isChecking = System.nanoTime() - nextCheckNanos >= 0;
    if (isChecking) {
      nextCheckNanos = System.nanoTime() + attached.size() * CHECK_PAUSE_PER_HOOK_NANOS;
    }
    for (var entry : Map.copyOf(attached).entrySet()) {
      if (!wanted.containsKey(entry.getKey()) || (isChecking && !entry.getValue().isInPlace())) {
        entry.getValue().close();
        attached.remove(entry.getKey());
      }
    }
    @Nullable LinuxException refusal = null;
    for (var entry : wanted.entrySet()) {
      try {
        Wanted hook = entry.getValue();
        attached.computeIfAbsent(
            entry.getKey(), unused -> trafficControl.get().attach(hook.program(), hook.device()));
      } catch (LinuxException e) {
        refusal = e.errno() == Errno.ENODEV ? refusal : e;
      }
    }
    if (refusal != null) {
      throw refusal;
    }
  }

  /** All interfaces of one kind share one program. */
  private Function<Device, Wanted> shared(
      Function<Device, Site> siteOf, Function<Site, TcProgram> loader) {
    Map<Site, TcProgram> loaded = new HashMap<>();
    return device ->
        new Wanted(
            loaded.computeIfAbsent(siteOf.apply(device), site -> programs.add(loader.apply(site))),
            device);
  }

  @Override
  public void close() {
    attached.values().forEach(Attachment::close);
    attached.clear();
    programs.close();
  }
}
