package weir.control.fleet;

import java.time.Duration;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.NodeRegistry;

/** Does the pruning that a node would, without the wait. */
public final class LaterPruning {
  private LaterPruning() {}

  /** Returns the revision of etcd at the start of that time. */
  public static long after(Duration time, EtcdClient etcd) {
    NodeRegistry.Roll roll = new NodeRegistry(etcd).roll();
    var pruner = new Pruner(etcd);
    pruner.prune(roll.nodes(), roll.revision(), 0);
    pruner.prune(roll.nodes(), roll.revision(), time.toNanos());
    return roll.revision();
  }
}
