package weir.fleet.share;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Configs;
import weir.config.Settings;
import weir.control.api.Credentials;
import weir.fleet.Fleet;
import weir.fleet.FleetHealth;
import weir.fleet.FleetNode;
import weir.fleet.Membership;
import weir.fleet.share.PeerReport.Receipt;
import weir.observe.http.HttpApi;
import weir.observe.http.HttpOptions;
import weir.observe.http.HttpServer;
import weir.observe.http.Patience;
import weir.shape.SimulatedLink;

class CapSharingTest {
  @TempDir Path folder;

  /** A fleet that needs no etcd, and whose second node comes later. */
  private static final class FleetOfTwo implements Fleet {
    private final Settings.Fleet settings;
    private List<FleetNode> nodes;

    FleetOfTwo(Settings.Fleet settings) {
      this.settings = settings;
      nodes = List.of(new FleetNode(settings.node(), settings.advertise(), true));
    }

    @Override
    public Settings.Fleet settings() {
      return settings;
    }

    @Override
    public synchronized Membership membership() {
      return new Membership(nodes, true);
    }

    synchronized void add(URI peer) {
      nodes = List.of(nodes.get(0), new FleetNode("peer", peer, true));
    }

    @Override
    public void onMembership(Consumer<Membership> listener) {
      listener.accept(membership());
    }

    @Override
    public FleetHealth health() {
      return new FleetHealth(true, null, 1, 1, null);
    }
  }

  @Test
  void reportsGoOnWhileThePolicyIsLocked() throws IOException, InterruptedException {
    Config config = config();
    var credentials = new Credentials();
    credentials.read(config.settings().api());
    var reports = new Semaphore(0);
    var peerRoutes = new PeerRoutes(credentials, HttpApi.NONE);
    peerRoutes.add(
        ReportFormat.PATH,
        ReportFormat.MAX_BYTES,
        Runnable::run,
        body -> {
          reports.release();
          return ReportFormat.write(new Receipt(1, 0, true));
        });
    var listen = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var fleet = new FleetOfTwo(requireNonNull(config.settings().fleet()));
    var link = new SimulatedLink(config.policy());
    Object policyLock = new Object();
    Executor betweenChanges =
        task -> {
          synchronized (policyLock) {
            task.run();
          }
        };
    try (var peer =
            new HttpServer(listen, Map.of(), Patience.USUAL, new HttpOptions(peerRoutes, null));
        var client = new PeerClient(credentials);
        var sharing = new CapSharing(fleet, link.plan(), client)) {
      var ownRoutes = new PeerRoutes(credentials, HttpApi.NONE);
      sharing.start(way -> link.shaper(), plan -> () -> {}, betweenChanges, ownRoutes);
      fleet.add(URI.create("http://127.0.0.1:" + peer.address().getPort()));
      assertThat(reports.tryAcquire(30, SECONDS)).isTrue();

      synchronized (policyLock) {
        reports.drainPermits();
        assertThat(reports.tryAcquire(2, 30, SECONDS)).as("one more than was on its way").isTrue();
      }
    }
  }

  private Config config() throws IOException {
    Files.writeString(folder.resolve("token"), "0123456789abcdef0123");
    String keys =
        """
        api.token-file = token
        fleet { etcd = ["http://127.0.0.1:2379"], name = lab, node = self, advertise = "http://127.0.0.1:9847" }
        """;
    return ConfigReader.read(folder.resolve("w.conf").toString(), Configs.LINK + keys);
  }
}
