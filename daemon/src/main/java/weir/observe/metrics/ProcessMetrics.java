package weir.observe.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * The JVM and the process, by Micrometer. It is loaded by the first scrape and not at the start.
 *
 * <p>Micrometer's own binder for threads is left out: it asks for their states, which stops them.
 */
final class ProcessMetrics {
  private static final PrometheusMeterRegistry REGISTRY = register();

  private ProcessMetrics() {}

  static String scrape() {
    return REGISTRY.scrape();
  }

  private static PrometheusMeterRegistry register() {
    var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    new JvmMemoryMetrics().bindTo(registry);
    new FileDescriptorMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
    FunctionCounter.builder("process.cpu", ProcessHandle.current(), ProcessMetrics::cpuSeconds)
        .baseUnit("seconds")
        .description("Processor time, in the process and in the kernel on its behalf.")
        .register(registry);
    Gauge.builder("process.resident.memory", ProcessMetrics::residentBytes)
        .baseUnit("bytes")
        .description("Memory in use, with frame pools and rings.")
        .register(registry);
    Gauge.builder(
            "jvm.threads.live", ManagementFactory.getThreadMXBean(), ThreadMXBean::getThreadCount)
        .baseUnit("threads")
        .description("Java threads.")
        .register(registry);
    for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
      FunctionCounter.builder(
              "jvm.gc.collections", collector, each -> (double) each.getCollectionCount())
          .tag("gc", collector.getName())
          .description("Garbage collections.")
          .register(registry);
      FunctionCounter.builder(
              "jvm.gc.collection", collector, each -> each.getCollectionTime() / 1e3)
          .tag("gc", collector.getName())
          .baseUnit("seconds")
          .description("Time in garbage collection, for which the packet loops pause.")
          .register(registry);
    }
    return registry;
  }

  private static double cpuSeconds(ProcessHandle process) {
    return process.info().totalCpuDuration().map(time -> time.toNanos() / 1e9).orElse(Double.NaN);
  }

  private static double residentBytes() {
    try (Stream<String> lines = Files.lines(Path.of("/proc/self/status"))) {
      return lines
          .filter(line -> line.startsWith("VmRSS:"))
          .mapToDouble(line -> 1024 * Double.parseDouble(line.replaceAll("\\D", "")))
          .findAny()
          .orElse(Double.NaN);
    } catch (IOException e) {
      return Double.NaN;
    }
  }
}
