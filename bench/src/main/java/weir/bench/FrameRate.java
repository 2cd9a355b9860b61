package weir.bench;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import weir.bench.FrameSource.FrameSizes;
import weir.lab.Network;
import weir.lab.Wait;

/** How many frames get through when the sender goes flat out and no cap binds. */
final class FrameRate {
  private final BenchNetwork bench;
  private final Options options;
  private final ResultTable table;

  private FrameRate(BenchNetwork bench) {
    this.bench = bench;
    options = bench.options();
    table =
        new ResultTable(
            "Frames delivered and the whole machine's CPU time, by sessions and frame sizes",
            options.contenders);
  }

  static ResultTable measure(BenchNetwork bench) {
    FrameRate run = new FrameRate(bench);
    for (int sessions : bench.options().sessions) {
      bench.compare(
          run.table,
          BenchPolicies.outOfReach(sessions),
          contender -> run.load(contender, sessions));
    }
    return run.table;
  }

  private void load(DeviceUnderTest contender, int sessions) {
    for (FrameSizes sizes : options.sizes) {
      String name = String.format(Locale.ROOT, "%,d, %s", sessions, sizes);
      List<FrameSource> sources =
          Stream.generate(
                  () -> new FrameSource(bench.network(), sessions, sizes, FrameSource.FLAT_OUT))
              .limit(options.senders)
              .toList();
      try {
        Wait.sleep(options.warmUp);
        for (int i = 0; i < options.repeats; i++) {
          sample(name, contender);
        }
      } finally {
        sources.forEach(FrameSource::close);
      }
    }
  }

  private void sample(String name, DeviceUnderTest contender) {
    FrameRateSample start = read();
    Wait.sleep(options.time);
    FrameRateSample end = read();
    double frames = (double) (end.frames() - start.frames());
    table.add(name + ", kframes/s", contender, frames * 1e6 / (end.nanos() - start.nanos()));
    table.add(name + ", CPU ns/frame", contender, (end.busyNanos() - start.busyNanos()) / frames);
  }

  private FrameRateSample read() {
    long frames = bench.network().lan().counters(Network.HOST_PORT).receivedFrames();
    return new FrameRateSample(frames, System.nanoTime(), Machine.busyNanos());
  }

  private record FrameRateSample(long frames, long nanos, long busyNanos) {}
}
