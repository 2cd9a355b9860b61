package weir.observe.metrics;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import weir.classify.Host;
import weir.classify.HostTable;
import weir.observe.Observed;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Tree;
import weir.shape.SessionCounts;

/**
 * The members that get series of their own, in one direction of one scrape.
 *
 * <p>Every group does. Sessions are taken in the order written and hosts in the order of their
 * places, never by their traffic: a choice that followed traffic would keep making new series.
 */
final class ExportedMembers {
  final Direction direction;
  final SessionCounts counts;
  final Outline outline;
  final Tree tree;

  private final int[] groups;
  private final int[] sessions;
  private final List<HostSeries> hosts = new ArrayList<>();
  private int hostsLeftOut;

  private record HostSeries(int node, String address) {}

  /** Gives a metric its name, and says which label names the member. */
  enum Scope {
    GROUP("weir_group_"),
    SESSION("weir_session_"),
    HOST("weir_host_");

    final String prefix;

    Scope(String prefix) {
      this.prefix = prefix;
    }
  }

  ExportedMembers(Observed daemon, Direction direction, long nowNanos) {
    this.direction = direction;
    counts = daemon.shaper(direction).sessions();
    outline = counts.plan().outline();
    tree = counts.plan().tree(direction);
    int most = daemon.mostExportedSessions();
    groups = outline.groupNodes();
    sessions =
        IntStream.concat(
                IntStream.of(outline.defaultNode()),
                IntStream.range(0, outline.size())
                    .filter(
                        node ->
                            outline.kind(node) == Outline.Kind.SESSION
                                && node != outline.defaultNode())
                    .limit(most))
            .toArray();
    for (HostTable table : counts.hostTables()) {
      int added = addHosts(table, daemon.exportsHosts() ? most : 0, nowNanos);
      hostsLeftOut += Math.max(0, table.heldPlaces(nowNanos) - added);
    }
  }

  /** {@code default} is the first session, and is exported whatever the bound. */
  int size(Scope scope) {
    return switch (scope) {
      case GROUP -> groups.length;
      case SESSION -> sessions.length;
      case HOST -> hosts.size();
    };
  }

  int node(Scope scope, int index) {
    return switch (scope) {
      case GROUP -> groups[index];
      case SESSION -> sessions[index];
      case HOST -> hosts.get(index).node();
    };
  }

  SampleWriter label(Scope scope, int index, SampleWriter out) {
    int node = node(scope, index);
    SampleWriter named =
        switch (scope) {
          case GROUP -> out.label("group", outline.name(node));
          case SESSION -> out.label("session", outline.name(node));
          case HOST ->
              out.label("session", outline.name(tree.parent(node)))
                  .label("host", hosts.get(index).address());
        };
    return named.label(direction);
  }

  int sessionsLeftOut() {
    return outline.sessionCount() - sessions.length;
  }

  int hostsLeftOut() {
    return hostsLeftOut;
  }

  private int addHosts(HostTable table, int most, long nowNanos) {
    int before = hosts.size();
    for (int place = 1; place <= table.places().count() && hosts.size() < most; place++) {
      int node = table.places().overflowNode() + place;
      Host host = table.host(node, nowNanos);
      if (host != null) {
        hosts.add(new HostSeries(node, host.toString()));
      }
    }
    return hosts.size() - before;
  }
}
