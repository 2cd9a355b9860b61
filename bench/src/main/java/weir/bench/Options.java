package weir.bench;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What to compare, at which sizes and for how long. */
final class Options {
  @Option(names = "--with", split = ",", paramLabel = "NAME", description = "The forwarders.")
  List<DeviceUnderTest> contenders = List.of(DeviceUnderTest.values());

  @Option(names = "--repeats", paramLabel = "N", description = "Samples for each figure.")
  int repeats = 3;

  @Option(
      names = "--time",
      paramLabel = "TIME",
      description = "One sample. Those of caps, thin and shares take three times as long.")
  Duration time = Duration.ofSeconds(1);

  @Option(names = "--warm-up", paramLabel = "TIME", description = "Load before the first sample.")
  Duration warmUp = Duration.ofSeconds(2);

  @Option(names = "--sessions", split = ",", paramLabel = "N", description = "For frames.")
  List<Integer> sessions = List.of(1, 1_000, 10_000, 100_000);

  @Option(
      names = "--sizes",
      split = ",",
      paramLabel = "MIX",
      description = "For frames: small is 60 bytes, mixed is 60, 590 and 1514 as 7:4:1.")
  List<FrameSource.FrameSizes> sizes = List.of(FrameSource.FrameSizes.values());

  @Option(names = "--senders", paramLabel = "N", description = "Threads that send, for frames.")
  int senders = 1;

  @Option(names = "--busy", paramLabel = "N", description = "Sessions, for shares.")
  int busySessions = 10_000;

  @Option(
      names = "--kfps",
      split = ",",
      paramLabel = "N",
      description = "Rising link rates in thousands of frames a second, which shares bisects.")
  List<Integer> kiloFrameRates =
      List.of(25, 50, 75, 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600, 700);

  @Option(
      names = "--customers",
      split = ",",
      paramLabel = "N",
      description = "For scale and changes.")
  List<Integer> customers = List.of(100, 100_000, 1_000_000);

  @Option(
      names = "--baseline",
      paramLabel = "LAUNCHER",
      description = "An earlier Weir, to measure beside this one in scale and changes.")
  @Nullable Path baseline;

  @Option(names = "--htb-limit", paramLabel = "TIME", description = "How long HTB may load.")
  Duration htbLimit = Duration.ofSeconds(30);

  @Option(
      names = "--set",
      paramLabel = "LINE",
      description = "More configuration for Weir, such as scheduler=dual-rate.")
  List<String> settings = List.of();

  Duration longTime() {
    return time.multipliedBy(3);
  }
}
