package weir.demo;

import static org.apiguardian.api.API.Status.INTERNAL;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apiguardian.api.API;
import weir.demo.SceneReport.SessionRate;
import weir.lab.Daemon;
import weir.lab.Etcd;
import weir.lab.LabFleet;
import weir.lab.LabFleet.Download;
import weir.lab.Wait;

/** Plays one customer's downloads through two daemons that share its cap, with a real etcd. */
@API(status = INTERNAL)
public final class FleetDemo {
  private static final long CAP_BPS = 20_000_000;
  private static final long VIDEO_BPS = 4_000_000;
  private static final int CUSTOMER = 1;
  private static final String POLICY =
      """
      sessions = [{ name = flat-7, ip = "100.64.0.1", max = 20mbit }]
      """;

  private static final Duration SCENE = Duration.ofMillis(3_600);

  /** The end of a scene, over which its result is measured once the cap has moved. */
  private static final Duration WINDOW = Duration.ofMillis(1_200);

  private static final Duration REDRAW = Duration.ofMillis(100);

  private static final Transfer FIRST = new Transfer(0, false);
  private static final Transfer SECOND = new Transfer(1, false);
  private static final Transfer VIDEO = new Transfer(0, true);

  private static final List<Act> ACTS =
      List.of(
          new Act("A download crosses edge-1, which gets the whole cap", true, List.of(FIRST)),
          new Act("Another crosses edge-2, and they halve it", true, List.of(FIRST, SECOND)),
          new Act(
              "Only a video is left on edge-1, so edge-2 gets the rest",
              true,
              List.of(VIDEO, SECOND)),
          new Act("etcd is killed, and the cap still follows the traffic", false, List.of(FIRST)));

  private final LabFleet fleet;
  private final Map<Transfer, Download> downloads = new HashMap<>();

  /** A steady video, or else TCP. */
  private record Transfer(int edge, boolean isVideo) {}

  private record Act(String title, boolean hasEtcd, List<Transfer> transfers) {
    long promisedBps(Transfer transfer) {
      long videos = transfers.stream().filter(Transfer::isVideo).count();
      return transfer.isVideo()
          ? VIDEO_BPS
          : (CAP_BPS - videos * VIDEO_BPS) / (transfers.size() - videos);
    }
  }

  private FleetDemo(LabFleet fleet) {
    this.fleet = fleet;
  }

  /** Throws, and says how to get it, unless etcd is installed. */
  public static void requireEtcd() {
    if (Etcd.program().isEmpty()) {
      throw new IllegalStateException(
          "a fleet needs etcd, which is not on the PATH; on Debian or Ubuntu, install it with"
              + " sudo apt install etcd-server");
    }
  }

  public static Demo.Report play(Screen screen) {
    screen.introduce(
        "One customer downloads through two daemons, in network namespaces made for this run.",
        POLICY);

    try (LabFleet fleet = new LabFleet(2, Daemon::quickToStart)) {
      fleet.start(0);
      fleet.start(1);
      fleet.publish(POLICY);
      fleet.awaitPeers(0, 1);
      fleet.awaitPeers(1, 1);
      var demo = new FleetDemo(fleet);
      List<SceneReport> reports = new ArrayList<>();
      ACTS.forEach(act -> reports.add(demo.play(act, screen)));
      long mostBytes = fleet.arrivals(List.of(CUSTOMER)).mostBytesIn(Duration.ofSeconds(1));
      screen.concludeFleet(800.0 * mostBytes / CAP_BPS);
      return new Demo.Report(reports);
    }
  }

  private SceneReport play(Act act, Screen screen) {
    if (!act.hasEtcd()) {
      fleet.etcd().kill(0);
    }
    for (Transfer transfer : List.copyOf(downloads.keySet())) {
      if (!act.transfers().contains(transfer)) {
        Objects.requireNonNull(downloads.remove(transfer)).flow().stop();
      }
    }
    act.transfers().forEach(transfer -> downloads.computeIfAbsent(transfer, this::start));
    long endNanos = Wait.epochNanos() + SCENE.toNanos();
    while (Wait.epochNanos() < endNanos) {
      if (screen.isLive()) {
        screen.show(measure(act, Wait.epochNanos(), WINDOW.dividedBy(3)), CAP_BPS);
      }
      Wait.sleep(REDRAW);
    }
    SceneReport report = measure(act, endNanos, WINDOW);
    screen.show(report, CAP_BPS);
    screen.keep();
    return report;
  }

  private Download start(Transfer transfer) {
    return transfer.isVideo()
        ? fleet.udp(transfer.edge(), CUSTOMER, VIDEO_BPS)
        : fleet.tcp(transfer.edge(), CUSTOMER);
  }

  private SceneReport measure(Act act, long toNanos, Duration window) {
    List<SessionRate> rates = new ArrayList<>();
    for (Transfer transfer : act.transfers()) {
      Download download = Objects.requireNonNull(downloads.get(transfer));
      rates.add(
          new SessionRate(
              LabFleet.name(transfer.edge()),
              transfer.isVideo() ? "udp" : "tcp",
              act.promisedBps(transfer),
              Math.round(fleet.arrivals(download).meanBps(toNanos - window.toNanos(), toNanos))));
    }
    long sumBps = rates.stream().mapToLong(SessionRate::measuredBps).sum();
    rates.add(new SessionRate("flat-7", "all", CAP_BPS, sumBps));
    return new SceneReport(act.title(), rates);
  }
}
