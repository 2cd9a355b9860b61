package weir.lab;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import weir.linux.LinuxException;
import weir.linux.Namespaces;
import weir.linux.Wiring;

/**
 * A network namespace: one host of the lab.
 *
 * <p>A keeper thread lives in it and starts every thread and process that is to run there. The
 * kernel kills those processes when the keeper ends, however it ends. A socket stays in the
 * namespace where it was opened, whichever thread then uses it. {@code /sys/class/net} goes on
 * showing the machine's own interfaces.
 */
public final class Namespace implements AutoCloseable {
  private static final Duration COMMAND_LIMIT = Duration.ofSeconds(60);

  private final ExecutorService keeper = Executors.newSingleThreadExecutor(Namespace::thread);
  private final List<Process> processes = new CopyOnWriteArrayList<>();
  private final int threadId = Wait.result(keeper.submit(Namespaces::enterNew));
  private final Wiring wiring = call(Wiring::new);

  /** What a command left: its exit status, standard output and standard error. */
  public record Outcome(int status, String output, String errors) {}

  /** The kernel's counts for an interface. */
  public record Counters(long receivedBytes, long receivedFrames, long sentFrames) {}

  public Namespace() {
    wiring.setUp("lo");
  }

  /** Whether this process may make namespaces: as root, or inside a user namespace. */
  public static boolean isPermitted() {
    try {
      new Namespace().close();
      return true;
    } catch (LinuxException e) {
      if (e.isDenied()) {
        return false;
      }
      throw e;
    }
  }

  /** The id that names this namespace to {@code ip link set DEVICE netns ID}. */
  public int id() {
    return threadId;
  }

  public Wiring wiring() {
    return wiring;
  }

  /** Runs code here and waits for it. A checked exception comes back wrapped. */
  public <T> T call(Callable<T> code) {
    return Wait.result(submit(code));
  }

  /** Runs code here on a thread of its own. */
  public <T> Future<T> submit(Callable<T> code) {
    FutureTask<T> task = new FutureTask<>(code);
    Wait.result(keeper.submit(() -> thread(task).start()));
    return task;
  }

  /** Starts a process here. Its id is the command's own, so signals reach it. */
  public Process start(ProcessBuilder builder) {
    List<String> command = new ArrayList<>(List.of("setpriv", "--pdeathsig", "KILL"));
    command.addAll(builder.command());
    builder.command(command).environment().merge("PATH", ":/usr/sbin:/sbin", String::concat);
    Process process = Wait.result(keeper.submit(builder::start));
    processes.removeIf(earlier -> !earlier.isAlive());
    processes.add(process);
    return process;
  }

  /** Runs a command to its end, and returns its output. Throws if it fails. */
  public String run(String... command) {
    Outcome outcome = attempt(command);
    if (outcome.status() != 0) {
      throw new IllegalStateException(String.join(" ", command) + " failed: " + outcome);
    }
    return outcome.output();
  }

  /** Runs a command to its end, for a minute at most. */
  public Outcome attempt(String... command) {
    Process process =
        start(new ProcessBuilder(command).redirectInput(Path.of("/dev/null").toFile()));
    Future<byte[]> output = submit(process.getInputStream()::readAllBytes);
    Future<byte[]> errors = submit(process.getErrorStream()::readAllBytes);
    return new Outcome(
        Wait.exit(process, COMMAND_LIMIT),
        new String(Wait.result(output), UTF_8),
        new String(Wait.result(errors), UTF_8));
  }

  /** Sets a key such as {@code net.ipv4.ip_forward}. Returns false if this kernel lacks it. */
  public boolean sysctl(String key, String value) {
    return call(() -> write(Path.of("/proc/sys", key.split("\\.", -1)), value));
  }

  /** Reads a file, which under {@code /proc} may look different from here. */
  public String read(Path file) {
    return call(() -> Files.readString(file));
  }

  public Counters counters(String device) {
    String table = read(Path.of("/proc/thread-self/net/dev"));
    String[] fields =
        table
            .lines()
            .map(line -> line.strip().split("[: ]+", -1))
            .filter(row -> row[0].equals(device))
            .findFirst()
            .orElseThrow();
    return new Counters(
        Long.parseLong(fields[1]), Long.parseLong(fields[2]), Long.parseLong(fields[10]));
  }

  @Override
  public void close() {
    processes.forEach(Process::destroyForcibly);
    processes.forEach(process -> Wait.exit(process, COMMAND_LIMIT));
    wiring.close();
    keeper.shutdown();
  }

  private static boolean write(Path setting, String value) throws IOException {
    if (!Files.exists(setting)) {
      return false;
    }
    Files.writeString(setting, value);
    return true;
  }

  private static Thread thread(Runnable task) {
    Thread thread = new Thread(task, "lab");
    thread.setDaemon(true);
    return thread;
  }
}
