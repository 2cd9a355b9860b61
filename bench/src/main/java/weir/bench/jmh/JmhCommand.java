package weir.bench.jmh;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.util.Statistics;
import picocli.CommandLine.Command;
import picocli.CommandLine.Unmatched;
import weir.lab.Daemon;

/** Runs JMH with its allocation profiler, and ends with one line for each result. */
@Command(
    name = "jmh",
    description = {
      "Measures classification, the schedulers and the whole shaper without I/O.",
      "It takes JMH's arguments, as in: jmh Shaper -p sessions=10000 -p scheduler=wf2q-m"
    },
    mixinStandardHelpOptions = true)
public final class JmhCommand implements Callable<Integer> {
  private static final Pattern VM_OPTION = Pattern.compile("VM option '(?!.PrintVMOptions)(.*)'");

  @Unmatched List<String> arguments = new ArrayList<>();

  @Override
  public Integer call() throws CommandLineOptionException, IOException, RunnerException {
    Options options =
        new OptionsBuilder()
            .parent(new CommandLineOptions(arguments.toArray(String[]::new)))
            .jvmArgs(daemonFlags())
            .addProfiler(GCProfiler.class)
            .shouldFailOnError(true)
            .build();
    Collection<RunResult> results = new Runner(options).run();
    System.out.println("\n| benchmark | ns/frame | bytes/frame |\n| --- | --- | --- |");
    results.forEach(JmhCommand::print);
    return 0;
  }

  /** The collector's barriers and the limits on inlining are part of what a frame costs. */
  private static String[] daemonFlags() throws IOException {
    var launcher = new ProcessBuilder(Daemon.launcher(), "run", "--version");
    launcher.environment().merge("WEIR_JAVA_OPTS", " -XX:+PrintVMOptions", String::concat);
    try (BufferedReader output = launcher.start().inputReader()) {
      return output
          .lines()
          .map(VM_OPTION::matcher)
          .filter(Matcher::matches)
          .map(option -> "-XX:" + option.group(1))
          .toArray(String[]::new);
    }
  }

  private static void print(RunResult result) {
    BenchmarkParams params = result.getParams();
    Statistics nanos = result.getPrimaryResult().getStatistics();
    System.out.printf(
        Locale.ROOT,
        "| %s %s | %.0f (%.0f to %.0f) | %.2f |%n",
        params.getBenchmark().substring(params.getBenchmark().lastIndexOf('.') + 1),
        params.getParamsKeys().stream().map(params::getParam).collect(Collectors.joining(", ")),
        nanos.getPercentile(50),
        nanos.getMin(),
        nanos.getMax(),
        Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm")).getScore());
  }
}
