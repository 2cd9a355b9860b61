package weir.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import weir.bench.FrameSource.FrameSizes;
import weir.lab.Daemon;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Wait;

/** What plans, usage and the write API cost in the real daemon, under traffic. */
@Command(
    name = "plans",
    description = "Measures the write API, accounting and reports for customers on plans.",
    mixinStandardHelpOptions = true,
    showDefaultValues = true)
final class PlanCosts implements Callable<Integer> {
  private static final String TOKEN = "bench-0123456789abcdef";
  private static final int WRITES = 500;
  private static final int BATCH_REQUESTS = 1_000;
  private static final Duration WARM_UP = Duration.ofSeconds(12);

  /** A whole number of the intervals at which usage is saved. */
  private static final Duration CPU_SAMPLE = Duration.ofSeconds(10);

  private static final String PLANS =
      """
      api.token-file = token, time-zone = UTC
      plans.home {
        max = 100mbit, burst { max = 300mbit, for = 10s }
        quota = [{ amount = 50GB, per = day, max = 50mbit }, { amount = 500GB, per = month, max = 10mbit }]
        schedule = [{ from = "18:00", to = "23:00", max = 50mbit }]
      }
      plans.transit { max = 1gbit, percentile = 95 }
      """;

  enum Part {
    WRITES,
    ACCOUNTING,
    REPORTS
  }

  @Parameters(paramLabel = "PART", description = "writes, accounting or reports.")
  List<Part> parts = List.of(Part.values());

  @Option(names = "--customers", paramLabel = "N", description = "One in 100 has a percentile.")
  int customers = 100_000;

  @Option(names = "--active", paramLabel = "N", description = "The customers that get traffic.")
  int active = 10_000;

  @Option(names = "--kfps", paramLabel = "N", description = "That traffic, in kframes/s.")
  int kiloFrameRate = 50;

  @Option(names = "--repeats", paramLabel = "N", description = "Samples for each figure.")
  int repeats = 3;

  private final ResultTable table =
      new ResultTable("Plans, usage and the write API", List.of(DeviceUnderTest.WEIR));

  @Override
  public Integer call() {
    System.out.println(Machine.describe());
    for (Part part : parts) {
      table.attempt(
          part.toString(),
          () -> {
            try (Scratch scratch = new Scratch();
                Network network = Network.wired()) {
              switch (part) {
                case WRITES -> measureWrites(network, scratch);
                case ACCOUNTING -> measureAccounting(network, scratch);
                case REPORTS -> measureReports(network, scratch);
              }
            }
          });
    }
    System.out.println(table.markdown());
    return table.hasFailure() ? 1 : 0;
  }

  private void measureWrites(Network network, Scratch scratch) {
    Path file = configure(scratch, true);
    underTraffic(
        network,
        file,
        daemon -> {
          // The first round warms the daemon up, and is given by itself.
          for (int round = 0; round <= repeats; round++) {
            String state = round == 0 ? ", just started" : "";
            int first = customers + 1 + round * 20 * BATCH_REQUESTS;
            time(
                network,
                "a new session" + state,
                n -> request("PUT", "sessions/s" + (first + n), session(first + n)));
            time(
                network,
                "an address" + state,
                n -> request("PUT", "addresses/" + address(first + WRITES + n), lease(1 + n)));
            long startNanos = System.nanoTime();
            for (int batch = 1; batch <= 10; batch++) {
              send(network, request("POST", "batch", batch(first + batch * BATCH_REQUESTS)));
            }
            add(
                "changes a second, in batches of 1,000" + state,
                10e9 * BATCH_REQUESTS / (System.nanoTime() - startNanos));
          }
        });
  }

  /** The same customers and traffic, with plain caps and no store, and then on plans. */
  private void measureAccounting(Network network, Scratch scratch) {
    for (boolean hasPlans : List.of(false, true)) {
      String kind = hasPlans ? "on plans: " : "plain caps: ";
      underTraffic(
          network,
          configure(scratch, hasPlans),
          daemon -> {
            Wait.sleep(WARM_UP);
            for (int i = 0; i < repeats; i++) {
              long frames = -network.lan().counters(Network.HOST_PORT).receivedFrames();
              long accountingNanos = -cpuNanos(daemon, "weir-plans", "weir-usage");
              long loopNanos = -cpuNanos(daemon, "weir-down", "weir-up");
              Wait.sleep(CPU_SAMPLE);
              frames += network.lan().counters(Network.HOST_PORT).receivedFrames();
              accountingNanos += cpuNanos(daemon, "weir-plans", "weir-usage");
              loopNanos += cpuNanos(daemon, "weir-down", "weir-up");
              add(
                  kind + "accounting's threads, % of a core",
                  100.0 * accountingNanos / CPU_SAMPLE.toNanos());
              add(kind + "packet threads, CPU ns/frame", (double) loopNanos / frames);
            }
          });
    }
  }

  private void measureReports(Network network, Scratch scratch) {
    YearMonth month = YearMonth.now(ZoneOffset.UTC).minusMonths(1);
    PastMonth.Sizes sizes = PastMonth.write(scratch.resolve("state"), month, customers);
    add("store, bytes a customer and day", sizes.bytesPerCustomerDay());
    add("store, more for a percentile, bytes a day", sizes.bytesPerSampledDay());
    Path file = configure(scratch, true);
    underTraffic(
        network,
        file,
        daemon -> {
          Wait.sleep(WARM_UP);
          for (int i = 0; i < repeats; i++) {
            time(
                "a month's report, by HTTP, s",
                () -> daemon.body("/api/v1/usage?from=" + month + "&to=" + month));
            time(
                "a month's report, by weir usage --csv, s",
                () ->
                    network
                        .middle()
                        .run(
                            Daemon.launcher(),
                            "usage",
                            "--csv",
                            "--from=" + month,
                            "--to=" + month,
                            "--socket=" + scratch.resolve("control.sock")));
            time(
                "half of that month, read day by day, by HTTP, s",
                () -> daemon.body("/api/v1/usage?from=" + month.atDay(16) + "&to=" + month));
          }
        });
  }

  private void underTraffic(Network network, Path file, Consumer<Daemon> trial) {
    var daemon = new Daemon(network.middle(), Daemon.command(file)).awaitReady();
    var traffic = new FrameSource(network, active, FrameSizes.MIXED, 1e3 * kiloFrameRate);
    try (traffic) {
      trial.accept(daemon);
    } finally {
      daemon.stop();
    }
  }

  private Path configure(Scratch scratch, boolean hasPlans) {
    var csv = new StringBuilder(hasPlans ? "name,ip,plan\n" : "name,ip,rate\n");
    for (int n = 1; n <= customers; n++) {
      String terms = !hasPlans ? "100mbit" : PastMonth.isSampled(n) ? "transit" : "home";
      csv.append(PastMonth.name(n))
          .append(',')
          .append(address(n))
          .append(',')
          .append(terms)
          .append('\n');
    }
    scratch.write("customers.csv", csv);
    scratch.write("token", TOKEN);
    return scratch.write(
        "weir.conf",
        "link { lan = lan0, wan = wan0, rate = 100gbit }, customers = customers.csv\n%s\n%s"
            .formatted(Daemon.privateFiles(scratch), hasPlans ? PLANS : "usage.store = false"));
  }

  /** One request after another, each on a connection of its own. */
  private void time(Network network, String name, IntFunction<String> request) {
    long[] nanos =
        IntStream.range(0, WRITES)
            .mapToLong(n -> send(network, request.apply(n)))
            .sorted()
            .toArray();
    add(name + ": median, ms", nanos[WRITES / 2] / 1e6);
    add(name + ": 99th percentile, ms", nanos[WRITES * 99 / 100] / 1e6);
  }

  private void time(String name, Runnable work) {
    long startNanos = System.nanoTime();
    work.run();
    add(name, (System.nanoTime() - startNanos) / 1e9);
  }

  private void add(String measure, double sample) {
    table.add(measure, DeviceUnderTest.WEIR, sample);
  }

  /** Returns the time from connecting to the end of the answer. */
  private static long send(Network network, String request) {
    return network
        .middle()
        .call(
            () -> {
              long startNanos = System.nanoTime();
              try (var socket = new Socket(InetAddress.getLoopbackAddress(), 9847)) {
                socket.getOutputStream().write(request.getBytes(UTF_8));
                String answer = new String(socket.getInputStream().readAllBytes(), UTF_8);
                if (!answer.startsWith("HTTP/1.1 200")) {
                  throw new IllegalStateException(answer);
                }
              }
              return System.nanoTime() - startNanos;
            });
  }

  private static String request(String method, String path, String body) {
    return "%s /api/v1/%s HTTP/1.1\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s"
        .formatted(method, path, TOKEN, body.length(), body);
  }

  /** Half of it makes sessions, and half lends addresses to customers that have traffic. */
  private String batch(int first) {
    return IntStream.range(first, first + BATCH_REQUESTS)
        .mapToObj(
            n ->
                "{\"method\": \"PUT\", \"path\": \"%s\", \"body\": %s}"
                    .formatted(
                        n % 2 == 0 ? "sessions/s" + n : "addresses/" + address(n),
                        n % 2 == 0 ? session(n) : lease(1 + n % active)))
        .collect(Collectors.joining(",", "{\"requests\": [", "]}"));
  }

  private static String session(int n) {
    return "{\"ip\": \"" + address(n) + "\", \"plan\": \"home\"}";
  }

  private static String lease(int customer) {
    return "{\"session\": \"" + PastMonth.name(customer) + "\", \"for\": \"1h\"}";
  }

  private static String address(int n) {
    return Network.customer(n).getHostAddress();
  }

  /** Of the threads whose names start so. */
  private static long cpuNanos(Daemon daemon, String... names) {
    try (Stream<Path> tasks = Files.list(Path.of("/proc/" + daemon.pid(), "task"))) {
      long nanos = 0;
      for (Path task : tasks.toList()) {
        try {
          if (Stream.of(names).anyMatch(Files.readString(task.resolve("comm"))::startsWith)) {
            nanos += Long.parseLong(Files.readString(task.resolve("schedstat")).split(" ", 2)[0]);
          }
        } catch (IOException ignored) {
          // The JVM's own threads come and go.
        }
      }
      return nanos;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
