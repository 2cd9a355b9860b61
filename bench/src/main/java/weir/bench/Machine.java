package weir.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What the kernel says of this machine and its processes. */
final class Machine {
  private static final long TICK_NANOS = 10_000_000;

  private Machine() {}

  static String describe() {
    return "%s cores (%s), Linux %s, Java %s, veth pairs between network namespaces."
        .formatted(
            Runtime.getRuntime().availableProcessors(),
            field(Path.of("/proc/cpuinfo"), "model name").orElse(System.getProperty("os.arch")),
            System.getProperty("os.version"),
            System.getProperty("java.version"));
  }

  /**
   * A clock of all the cores' busy time. It is reckoned from idle time, which the kernel measures
   * where it only samples the rest.
   */
  static long busyNanos() {
    List<String> cpus =
        lines(Path.of("/proc/stat")).filter(line -> line.startsWith("cpu")).toList();
    String[] total = cpus.get(0).split(" +", -1);
    long idleTicks = Long.parseLong(total[4]) + Long.parseLong(total[5]);
    return System.nanoTime() * (cpus.size() - 1) - idleTicks * TICK_NANOS;
  }

  static double residentMegabytes(long pid) {
    return statusMegabytes(pid, "VmRSS");
  }

  static double peakResidentMegabytes(long pid) {
    return statusMegabytes(pid, "VmHWM");
  }

  static long cpuNanos(long pid) {
    return ProcessHandle.of(pid)
        .flatMap(it -> it.info().totalCpuDuration())
        .orElseThrow()
        .toNanos();
  }

  /** The CPU time of those of a process's threads that have such a name. */
  static long threadNanos(long pid, Predicate<String> isWanted) {
    long nanos = 0;
    try (Stream<Path> threads = Files.list(Path.of("/proc/" + pid, "task"))) {
      for (Path thread : threads.toList()) {
        try {
          if (isWanted.test(Files.readString(thread.resolve("comm")).strip())) {
            nanos +=
                Long.parseLong(Files.readString(thread.resolve("schedstat")).split(" ", -1)[0]);
          }
        } catch (IOException hasEnded) {
          // A compiler's thread, which is not wanted.
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return nanos;
  }

  /** How many entries a process has under {@code fd} or {@code task}. */
  static long count(long pid, String folder) {
    try (Stream<Path> entries = Files.list(Path.of("/proc/" + pid, folder))) {
      return entries.count();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static double statusMegabytes(long pid, String key) {
    String kibibytes = field(Path.of("/proc/" + pid, "status"), key).orElseThrow();
    return Long.parseLong(kibibytes.replace(" kB", "")) * 1024 / 1e6;
  }

  private static Optional<String> field(Path file, String key) {
    return lines(file)
        .filter(line -> line.startsWith(key))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst();
  }

  private static Stream<String> lines(Path file) {
    try {
      return Files.readString(file).lines();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
