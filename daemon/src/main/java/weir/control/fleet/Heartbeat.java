package weir.control.fleet;

import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import weir.config.Settings;
import weir.fleet.FleetNode;
import weir.fleet.Membership;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.EtcdException;
import weir.fleet.etcd.NodeRegistry;
import weir.fleet.etcd.NodeReport;

/**
 * Keeps this node's lease, its report and its watch, and so knows who else is there and whether
 * etcd is. It never waits for the live policy, so the longest reload costs no lease.
 */
final class Heartbeat {
  static final Duration INTERVAL = Duration.ofSeconds(1);

  private static final Logger LOG = LoggerFactory.getLogger(Heartbeat.class);
  private static final Duration REPORT_INTERVAL = Duration.ofSeconds(3);
  private static final String NOT_YET = "this node has not reached etcd yet";

  private final EtcdClient etcd;
  private final NodeRegistry registry;
  private final FleetFolder folder;
  private final FleetNode self;
  private final List<Consumer<Membership>> listeners = new ArrayList<>();
  private final Object beating = new Object();

  private volatile Membership membership;
  private volatile @Nullable String trouble = NOT_YET;
  private volatile @Nullable URI namesake;
  private volatile long etcdRevision;

  private BooleanSupplier watch = () -> false;
  private @Nullable NodeReport reported;
  private long reportedNanos;
  private boolean hasLeft;

  Heartbeat(EtcdClient etcd, FleetFolder folder) {
    this.etcd = etcd;
    this.folder = folder;
    registry = new NodeRegistry(etcd);
    Settings.Fleet settings = etcd.settings();
    self = new FleetNode(settings.node(), settings.advertise(), true);
    membership = new Membership(withSelf(folder.nodes()), false);
  }

  Membership membership() {
    return membership;
  }

  /** Null while etcd answers. */
  @Nullable String trouble() {
    return trouble;
  }

  /** The address of another daemon that holds this node's name. */
  @Nullable URI namesake() {
    return namesake;
  }

  long etcdRevision() {
    return etcdRevision;
  }

  synchronized void onMembership(Consumer<Membership> listener) {
    listeners.add(listener);
    listener.accept(membership);
  }

  /** Returns whether etcd has just been reached, or the watch has had a gap. */
  boolean beat(Supplier<NodeReport> reporter, Consumer<String> onKey) {
    synchronized (beating) {
      if (hasLeft) {
        return false;
      }
      try {
        boolean hadGap = renew(reporter.get(), onKey) || trouble != null;
        if (trouble != null) {
          LOG.info("in fleet {} as {}", etcd.settings().name(), self.name());
          trouble = null;
        }
        return hadGap;
      } catch (EtcdException e) {
        if (trouble == null || NOT_YET.equals(trouble)) {
          LOG.warn("{}", describeLoss(e.getMessage()));
        }
        trouble = e.getMessage();
        publish(new Membership(membership.nodes(), false));
        return false;
      }
    }
  }

  void leave() {
    synchronized (beating) {
      hasLeft = true;
      if (trouble == null) {
        registry.leave();
      }
    }
  }

  static String describeLoss(String trouble) {
    return trouble + "; shaping goes on as it is, and writes are refused";
  }

  private boolean renew(NodeReport report, Consumer<String> onKey) {
    namesake = registry.stayAlive(report).orElse(null);
    long nowNanos = System.nanoTime();
    if (namesake == null
        && (reported == null
            || !reported.hasSameStanding(report)
            || nowNanos - reportedNanos >= REPORT_INTERVAL.toNanos())) {
      registry.report(report);
      reported = report;
      reportedNanos = nowNanos;
    }
    NodeRegistry.Roll roll = registry.roll();
    etcdRevision = roll.revision();
    boolean hadGap = !watch.getAsBoolean();
    if (hadGap) {
      watch = etcd.watch(NodeRegistry.WATCHED, roll.revision() + 1, onKey);
    }
    var next = new Membership(withSelf(roll.nodes()), true);
    if (publish(next)) {
      folder.saveNodes(next.nodes());
    }
    return hadGap;
  }

  private synchronized boolean publish(Membership next) {
    if (next.equals(membership)) {
      return false;
    }
    membership = next;
    listeners.forEach(listener -> listener.accept(next));
    return true;
  }

  private List<FleetNode> withSelf(List<FleetNode> nodes) {
    List<FleetNode> all = new ArrayList<>(nodes);
    all.removeIf(node -> node.name().equals(self.name()));
    all.add(self);
    all.sort(Comparator.comparing(FleetNode::name));
    return List.copyOf(all);
  }
}
