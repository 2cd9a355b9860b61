package weir.fleet.etcd;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import weir.config.Settings;
import weir.fleet.FleetNode;
import weir.fleet.etcd.EtcdTxn.StoredValue;
import weir.fleet.etcd.EtcdTxn.TxnResult;

/** The nodes of a fleet, and this node's own entry. One thread at a time may change that. */
public final class NodeRegistry {
  public static final String WATCHED = "live/";

  private static final Duration LEASE_LIFE = Duration.ofSeconds(5);
  private static final String NODES = "live/nodes/";
  private static final String LEASES = "live/leases/";
  private static final String REPORTS = "reports/";
  private static final long NO_LEASE = 0;

  private final EtcdClient etcd;
  private final Settings.Fleet self;
  private long lease = NO_LEASE;
  private boolean hasJoined;

  record NodeAddress(URI advertise) {}

  /** The nodes at one revision of etcd, in the order of their names. */
  public record Roll(List<FleetNode> nodes, long revision) {}

  /** A node that has lost its lease keeps its last report. */
  public record ReportedNode(FleetNode node, @Nullable NodeReport report) {}

  public NodeRegistry(EtcdClient etcd) {
    this.etcd = etcd;
    self = etcd.settings();
  }

  /** Whether a key under {@link #WATCHED} is about a node, and not the policy or the writes. */
  public static boolean isOfNode(String key) {
    return key.startsWith(NODES) || key.startsWith(LEASES);
  }

  public Roll roll() {
    TxnResult state = etcd.txn().readUnder(NODES).readKeysUnder(LEASES).run();
    return new Roll(nodes(state), state.revision());
  }

  public List<ReportedNode> reports() {
    TxnResult state = etcd.txn().readUnder(NODES).readKeysUnder(LEASES).readUnder(REPORTS).run();
    return nodes(state).stream()
        .map(
            node -> {
              StoredValue report = state.get(REPORTS + node.name());
              return new ReportedNode(node, report == null ? null : report.as(NodeReport.class));
            })
        .toList();
  }

  /**
   * Renews this node's lease, or joins if it has none. A starting node takes its name from a
   * predecessor at the same address, whose lease has yet to run out, and from nobody else.
   *
   * @return the address of the daemon that holds this node's name, if another does
   */
  public Optional<URI> stayAlive(NodeReport report) {
    if (lease == NO_LEASE || !etcd.renewLease(lease)) {
      lease = etcd.grantLease(LEASE_LIFE);
    }
    String key = LEASES + self.node();
    var address = new NodeAddress(self.advertise());
    StoredValue holder = etcd.txn().read(key).run().get(key);
    if (holder != null && holder.lease() == lease) {
      hasJoined = true;
      return Optional.empty();
    }
    if (holder != null && (hasJoined || !holder.as(NodeAddress.class).equals(address))) {
      return Optional.of(holder.as(NodeAddress.class).advertise());
    }
    hasJoined |=
        etcd.txn()
            .ifUnchanged(key, holder == null ? 0 : holder.revision())
            .put(key, address, lease)
            .put(NODES + self.node(), address)
            .put(REPORTS + self.node(), report)
            .run()
            .isDone();
    return Optional.empty();
  }

  public void report(NodeReport report) {
    etcd.txn().ifPresent(LEASES + self.node()).put(REPORTS + self.node(), report).run();
  }

  public void leave() {
    if (lease != NO_LEASE) {
      etcd.revokeLease(lease);
      forget(self.node());
    }
  }

  /** Removes a node, unless it holds a lease. */
  public void forget(String node) {
    etcd.txn().ifUnchanged(LEASES + node, 0).delete(NODES + node).delete(REPORTS + node).run();
  }

  private static List<FleetNode> nodes(TxnResult state) {
    return state.under(NODES).stream()
        .map(
            value -> {
              String name = value.key().substring(NODES.length());
              boolean isAlive = state.get(LEASES + name) != null;
              return new FleetNode(name, value.as(NodeAddress.class).advertise(), isAlive);
            })
        .toList();
  }
}
