package weir.control.fleet;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import weir.fleet.FleetNode;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.NodeRegistry;

/**
 * Keeps etcd small. By default it keeps every version of every key, and stops taking writes when
 * they fill its quota. The first live node does this work, and it does no harm if two do.
 */
final class Pruner {
  static final Duration INTERVAL = Duration.ofSeconds(2);

  /** Between this much history is kept, and twice as much. */
  static final Duration HISTORY = Duration.ofMinutes(5);

  static final Duration LOST_NODE_LIFE = Duration.ofHours(1);

  private final EtcdClient etcd;
  private final Map<String, Long> lostNanos = new HashMap<>();
  private long markedRevision;
  private long markedNanos;

  Pruner(EtcdClient etcd) {
    this.etcd = etcd;
  }

  boolean isChosen(List<FleetNode> nodes) {
    return nodes.stream()
        .filter(FleetNode::isAlive)
        .limit(1)
        .anyMatch(first -> first.name().equals(etcd.settings().node()));
  }

  void prune(List<FleetNode> nodes, long etcdRevision, long nowNanos) {
    List<String> lost = nodes.stream().filter(n -> !n.isAlive()).map(FleetNode::name).toList();
    lostNanos.keySet().retainAll(lost);
    for (String name : lost) {
      if (nowNanos - lostNanos.computeIfAbsent(name, n -> nowNanos) >= LOST_NODE_LIFE.toNanos()) {
        new NodeRegistry(etcd).forget(name);
      }
    }
    if (markedRevision == 0 || nowNanos - markedNanos >= HISTORY.toNanos()) {
      long due = markedRevision;
      markedRevision = etcdRevision;
      markedNanos = nowNanos;
      if (due != 0 && etcd.settings().compacts()) {
        etcd.compact(due);
      }
    }
  }
}
