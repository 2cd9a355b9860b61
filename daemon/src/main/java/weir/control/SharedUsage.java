package weir.control;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import weir.control.plan.PlanService;
import weir.control.plan.UsagePeers;
import weir.fleet.Fleet;
import weir.observe.FleetStatus;

/** Joins a fleet's node to its peers, so that its usage and its quotas are the fleet's. */
final class SharedUsage implements UsagePeers {
  private static final String PATH = "/fleet/v1/usage";
  private static final int MAX_MESSAGE_BYTES = 16 << 20;
  private static final Duration ANSWER_LIMIT = Duration.ofSeconds(10);

  private final Fleet fleet;
  private final SharedCaps caps;

  private SharedUsage(Fleet fleet, SharedCaps caps) {
    this.fleet = fleet;
    this.caps = caps;
  }

  /** The caps must stay open until the plans are closed, which hands the last usage over. */
  static void start(Fleet fleet, SharedCaps caps, PlanService plans) {
    plans.joinFleet(new SharedUsage(fleet, caps));
    var answers = Executors.newSingleThreadExecutor(new DefaultThreadFactory("weir-usage", true));
    caps.routes().add(PATH, MAX_MESSAGE_BYTES, answers, plans::answerPeer);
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
    return List.copyOf(addresses().keySet());
  }

  @Override
  public byte[] ask(String node, byte[] request) throws IOException {
    URI peer = addresses().get(node);
    if (peer == null) {
      throw new IOException("it has left the fleet");
    }
    try {
      return caps.client().post(peer, PATH, request, ANSWER_LIMIT, MAX_MESSAGE_BYTES).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e);
    }
  }

  /** A node that cannot reach etcd is not listed there, and yet shares caps and sends. */
  private Map<String, URI> addresses() {
    Map<String, URI> addresses = new TreeMap<>();
    caps.status().sharing().peers().stream()
        .filter(FleetStatus.Peer::counted)
        .forEach(peer -> addresses.put(peer.name(), URI.create(peer.address())));
    fleet.membership().nodes().forEach(listed -> addresses.put(listed.name(), listed.advertise()));
    addresses.remove(node());
    return addresses;
  }
}
