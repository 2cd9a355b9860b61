package weir.bench;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import weir.bench.FrameSource.Sizes;
import weir.lab.Network;
import weir.lab.Wait;

/** How many frames get through when the sender goes flat out and no cap binds. */
final class FrameRate {
  private final Arena arena;
  private final Options options;
  private final Table table;

  private FrameRate(Arena arena) {
    this.arena = arena;
    options = arena.options();
    table =
        new Table(
            "Frames delivered and the whole machine's CPU time, by sessions and frame sizes",
            options.contenders);
  }

  static Table measure(Arena arena) {
    FrameRate run = new FrameRate(arena);
    for (int sessions : arena.options().sessions) {
      arena.compare(
          run.table, Plans.outOfReach(sessions), contender -> run.load(contender, sessions));
    }
    return run.table;
  }

  private void load(Contender contender, int sessions) {
    for (Sizes sizes : options.sizes) {
      String name = String.format(Locale.ROOT, "%,d, %s", sessions, sizes);
      List<FrameSource> sources =
          Stream.generate(
                  () -> new FrameSource(arena.network(), sessions, sizes, FrameSource.FLAT_OUT))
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

  private void sample(String name, Contender contender) {
    Reading start = read();
    Wait.sleep(options.time);
    Reading end = read();
    double frames = (double) (end.frames() - start.frames());
    table.add(name + ", kframes/s", contender, frames * 1e6 / (end.nanos() - start.nanos()));
    table.add(name + ", CPU ns/frame", contender, (end.busyNanos() - start.busyNanos()) / frames);
  }

  private Reading read() {
    long frames = arena.network().lan().counters(Network.HOST_PORT).receivedFrames();
    return new Reading(frames, System.nanoTime(), Machine.busyNanos());
  }

  private record Reading(long frames, long nanos, long busyNanos) {}
}
