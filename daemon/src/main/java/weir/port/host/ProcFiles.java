package weir.port.host;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Reads /proc for this thread's network namespace. A file that the kernel lacks is empty. */
final class ProcFiles {
  private ProcFiles() {}

  /** The path is relative to {@code /proc/thread-self}. */
  static List<String> ofThread(String path) {
    return lines(Path.of("/proc/thread-self", path));
  }

  /** Whether a sysctl, named with dots, is 1. */
  static boolean isOn(String sysctl) {
    return lines(Path.of("/proc/sys", sysctl.replace('.', '/'))).contains("1");
  }

  private static List<String> lines(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8).lines().toList();
    } catch (IOException absent) {
      return List.of();
    }
  }
}
