package weir.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import weir.control.ControlClient;
import weir.control.Request;
import weir.lab.Daemon;

/** This Weir, or an earlier one that is measured beside it. The label goes into each row. */
record Build(String label, String launcher) {
  static List<Build> all(Options options) {
    var current = new Build("", Daemon.launcher());
    return options.baseline == null
        ? List.of(current)
        : List.of(current, new Build(" (baseline)", options.baseline.toString()));
  }

  Daemon launch(BenchNetwork bench, Path configuration) {
    return new Daemon(
        bench.network().middle(),
        new ProcessBuilder(launcher, "run", "-c", configuration.toString()));
  }

  /** Asks the daemon of this configuration, as a command would but with no JVM to start. */
  static <A> A ask(Path configuration, Request<A> request) {
    try {
      return new ControlClient(configuration.resolveSibling("control.sock")).ask(request);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
