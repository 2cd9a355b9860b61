package weir.observe.sample;

import static weir.policy.Outline.NO_NODE;

import java.util.List;
import java.util.Optional;
import java.util.function.ToIntFunction;
import weir.classify.Host;
import weir.classify.HostTable;
import weir.observe.Observed;
import weir.policy.Direction;
import weir.shape.SessionCounts;

/** A host that holds a place in a per-host session. */
public record SeenHost(String session, Host host) {
  /** Asks every table for the host's node. The way up comes first, since only it shows a sender. */
  public static Optional<SeenHost> find(
      Observed daemon, ToIntFunction<HostTable> lookUp, long nowNanos) {
    for (Direction direction : List.of(Direction.UP, Direction.DOWN)) {
      SessionCounts counts = daemon.shaper(direction).sessions();
      for (HostTable table : counts.hostTables()) {
        int node = lookUp.applyAsInt(table);
        Host host = node == NO_NODE ? null : table.host(node, nowNanos);
        if (host != null) {
          return Optional.of(
              new SeenHost(counts.plan().outline().name(table.places().sessionNode()), host));
        }
      }
    }
    return Optional.empty();
  }
}
