package weir.demo;

import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import weir.config.ConfigReader;
import weir.demo.DemoScript.DemoFlow;
import weir.demo.DemoScript.Scene;
import weir.demo.SceneReport.SessionRate;
import weir.lab.Capture;
import weir.lab.Daemon;
import weir.lab.Flow;
import weir.lab.Network;
import weir.lab.Scratch;
import weir.lab.Traffic;
import weir.lab.Wait;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Tree;
import weir.simulate.reference.WaterFilling;

/**
 * Plays the {@link DemoScript} through a daemon. What is promised comes from the ideal fluid model
 * of the policy, and what is measured from the receiving kernel: neither is the daemon's own word.
 */
public final class Demo {
  private static final Duration SCENE = Duration.ofMillis(3_600);

  /** The start of a scene, which its result leaves out while TCP finds its rate. */
  private static final Duration SETTLING = Duration.ofMillis(800);

  private static final Duration REDRAW = Duration.ofMillis(100);
  private static final int UDP_FRAME_BYTES = 1_400;

  private final Outline outline;
  private final Tree tree;
  private final Daemon daemon;
  private final Capture capture;
  private final Traffic traffic;
  private final Map<DemoFlow, Flow> flows = new HashMap<>();

  private Demo(Network network) {
    // The daemon needs no file once it runs, and so not even kill -9 can leave one behind.
    try (Scratch scratch = new Scratch()) {
      Path file = scratch.write("weir.conf", DemoScript.POLICY + Daemon.privateFiles(scratch));
      daemon = new Daemon(network.middle(), Daemon.command(file));
      outline = new Outline(ConfigReader.read(file).policy());
      daemon.awaitReady();
    }
    tree = outline.tree(Direction.DOWN, Tree.USUAL_FRAME_BYTES);
    // Every kernel allows Reno, which unlike BBR never pauses to probe.
    network.wan().sysctl("net.ipv4.tcp_congestion_control", "reno");
    capture = network.own(new Capture(network));
    traffic = network.own(new Traffic(network));
  }

  /** What the demo measured. */
  public record Report(List<SceneReport> scenes) {}

  public static Report play(Screen screen) {
    screen.introduce(
        "Four customers download through Weir, in network namespaces made for this run.",
        DemoScript.POLICY);
    try (Network network = Network.wired()) {
      Demo demo = new Demo(network);
      List<SceneReport> reports = new ArrayList<>();
      for (Scene scene : DemoScript.SCENES) {
        reports.add(demo.play(scene, screen));
      }
      screen.conclude(reports, demo.daemon.metrics().account(Direction.DOWN));
      return new Report(reports);
    }
  }

  private SceneReport play(Scene scene, Screen screen) {
    cast(scene);
    long startNanos = Wait.epochNanos();
    long endNanos = startNanos + SCENE.toNanos();
    for (long nowNanos = startNanos; nowNanos < endNanos; nowNanos = Wait.epochNanos()) {
      if (screen.isLive()) {
        screen.show(measure(scene, nowNanos - SETTLING.toNanos(), nowNanos), tree.linkBps());
      }
      Wait.sleep(REDRAW);
    }
    if (!daemon.isAlive()) {
      throw new IllegalStateException("the daemon ended: " + daemon.log());
    }
    SceneReport report = measure(scene, startNanos + SETTLING.toNanos(), endNanos);
    screen.show(report, tree.linkBps());
    screen.keep();
    return report;
  }

  /** Stops the flows that the scene lacks, and starts those that are new in it. */
  private void cast(Scene scene) {
    for (DemoFlow actor : List.copyOf(flows.keySet())) {
      if (!scene.actors().contains(actor)) {
        Objects.requireNonNull(flows.remove(actor)).stop();
      }
    }
    scene.actors().forEach(actor -> flows.computeIfAbsent(actor, this::start));
  }

  private Flow start(DemoFlow actor) {
    InetAddress customer = Network.customer(actor.customer());
    return actor.isTcp()
        ? traffic.tcp(Direction.DOWN, customer)
        : traffic.udp(Direction.DOWN, customer, actor.udpBps(), UDP_FRAME_BYTES);
  }

  private SceneReport measure(Scene scene, long fromNanos, long toNanos) {
    double[] demandsBps = new double[tree.size()];
    for (DemoFlow actor : scene.actors()) {
      demandsBps[outline.node(actor.session())] =
          actor.isTcp() ? WaterFilling.GREEDY : (double) actor.udpBps();
    }
    double[] promisedBps = WaterFilling.proportional(tree, demandsBps);
    List<SessionRate> rates = new ArrayList<>();
    for (DemoFlow actor : scene.actors()) {
      Flow flow = Objects.requireNonNull(flows.get(actor));

      rates.add(
          new SessionRate(
              actor.session(),
              actor.isTcp() ? "tcp" : "udp",
              Math.round(promisedBps[outline.node(actor.session())]),
              Math.round(capture.of(flow).meanBps(fromNanos, toNanos))));
    }
    return new SceneReport(scene.title(), rates);
  }
}
