package weir.control;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import weir.control.plan.PlanService;
import weir.control.plan.UsagePeers;
import weir.fleet.Fleet;
import weir.fleet.FleetNode;
import weir.fleet.share.PeerClient;
import weir.fleet.share.PeerRoutes;

/** Joins a fleet's node to its peers, so that its usage and its quotas are the fleet's. */
final class SharedUsage implements UsagePeers {
  private static final String PATH = "/fleet/v1/usage";
  private static final int MAX_MESSAGE_BYTES = 16 << 20;
  private static final Duration ANSWER_LIMIT = Duration.ofSeconds(10);

  private final Fleet fleet;
  private final PeerClient client;

  private SharedUsage(Fleet fleet, PeerClient client) {
    this.fleet = fleet;
    this.client = client;
  }

  /** The client must stay open until the plans are closed, which hands the last usage over. */
  static void start(Fleet fleet, PeerClient client, PeerRoutes routes, PlanService plans) {
    plans.joinFleet(new SharedUsage(fleet, client));
    var answers = Executors.newSingleThreadExecutor(new DefaultThreadFactory("weir-usage", true));
    routes.add(PATH, MAX_MESSAGE_BYTES, answers, plans::answerPeer);
    new BackgroundTasks("weir-usage")
        .repeat(
            PlanService.TICK_INTERVAL,
            "copy the peers' usage",
            () -> {
              var unused = plans.pollPeers();
            });
  }

  @Override
  public String node() {
    return fleet.settings().node();
  }

  @Override
  public List<String> others() {
    return fleet.membership().nodes().stream()
        .map(FleetNode::name)
        .filter(name -> !name.equals(node()))
        .toList();
  }

  @Override
  public byte[] ask(String node, byte[] request) throws IOException {
    FleetNode peer =
        fleet.membership().nodes().stream()
            .filter(each -> each.name().equals(node))
            .findFirst()
            .orElseThrow(() -> new IOException("it has left the fleet"));
    try {
      return client.post(peer.advertise(), PATH, request, ANSWER_LIMIT, MAX_MESSAGE_BYTES).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e);
    }
  }
}
