package weir.observe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static weir.policy.Direction.DOWN;
import static weir.policy.Direction.UP;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.nio.LongBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.observe.api.MemberTable;
import weir.observe.metrics.MetricsEndpoint;
import weir.observe.metrics.Scrape;
import weir.observe.sample.Interval;
import weir.observe.sample.Snapshot;
import weir.policy.Direction;
import weir.shape.Shaper;
import weir.shape.SimulatedLink;

/** Two real shapers on a simulated clock. Both take the customer to be a frame's destination. */
public final class SimulatedDaemon implements Observed {
  public final SimulatedLink down;
  final SimulatedLink up;
  @Nullable FleetStatus fleet;
  private Config config;

  public SimulatedDaemon(String configuration) {
    config = read(configuration);
    down = new SimulatedLink(config.policy());
    up = new SimulatedLink(config.policy());
  }

  void reload(String configuration) {
    config = read(configuration);
    down.reload(config.policy());
    up.reload(config.policy());
  }

  public void runFor(double seconds) {
    down.runFor(seconds);
    up.runFor(seconds);
  }

  /** Lets the queues settle, and measures a second. */
  MemberTable measure() {
    return measure(() -> runFor(1));
  }

  MemberTable measure(Runnable interval) {
    runFor(2);
    Snapshot downBefore = snapshot(DOWN);
    Snapshot upBefore = snapshot(UP);
    interval.run();
    return new MemberTable(
        new Interval(DOWN, downBefore, snapshot(DOWN)),
        new Interval(UP, upBefore, snapshot(UP)),
        this);
  }

  String scrape() {
    Scrape scrape = MetricsEndpoint.scrape(this, down.nowNanos());
    ByteBuf text = Unpooled.buffer();
    for (boolean hasMore = true; hasMore; ) {
      hasMore = scrape.writeNext(text);
    }
    return text.toString(UTF_8);
  }

  @Override
  public Shaper shaper(Direction direction) {
    return (direction == DOWN ? down : up).shaper();
  }

  @Override
  public @Nullable FleetStatus fleet() {
    return fleet;
  }

  /** The loop is busy for a quarter of the time. */
  @Override
  public Vitals vitals() {
    return new Vitals(
        true,
        false,
        List.of(new Vitals.Port("lan", "eth1", true), new Vitals.Port("wan", "eth2", false)),
        List.of(new Vitals.Loop("down", down.elapsedNanos() / 4)),
        new Vitals.Reloads(3, 1, "a broken file"),
        0);
  }

  @Override
  public int mostExportedSessions() {
    return config.settings().metricsSessions();
  }

  @Override
  public boolean exportsHosts() {
    return config.settings().metricsHosts();
  }

  private Snapshot snapshot(Direction direction) {
    return new Snapshot(this, direction, LongBuffer::allocate, down.nowNanos());
  }

  private static Config read(String configuration) {
    return ConfigReader.read(
        "test.conf", "link { lan = eth1, wan = eth2, rate = 10mbit }\n" + configuration);
  }
}
