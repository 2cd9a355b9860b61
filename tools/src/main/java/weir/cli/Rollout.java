package weir.cli;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.EtcdException;
import weir.fleet.etcd.NodeRegistry;
import weir.fleet.etcd.NodeRegistry.ReportedNode;
import weir.fleet.etcd.NodeReport;
import weir.policy.DurationText;
import weir.policy.Wording;

/** Waits for the nodes to take a revision, and says which did. */
final class Rollout {
  private static final Duration POLL = Duration.ofMillis(50);

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "How long to wait for the nodes to run it (default: ${DEFAULT-VALUE}).")
  private String wait = "60s";

  @Option(names = "--strict", description = "Exit with 1 unless every node runs it by then.")
  private boolean isStrict;

  /** Throws if the option is wrong, so it is asked before anything is published. */
  Duration limit() {
    return wait.strip().matches("0+s?") ? Duration.ZERO : DurationText.parse(wait);
  }

  /** Returns the exit status. */
  int await(CommandSpec command, EtcdClient etcd, long revision) throws InterruptedException {
    List<String> warnings = new ArrayList<>();
    try {
      List<ReportedNode> nodes = settledNodes(new NodeRegistry(etcd), revision);
      for (ReportedNode node : nodes) {
        if (!runs(node, revision)) {
          warnings.add(node.node().name() + " " + whyNot(node, revision));
        }
      }
      command
          .commandLine()
          .getOut()
          .println(
              nodes.isEmpty()
                  ? "no node has joined yet"
                  : "in force on %d of %s"
                      .formatted(
                          nodes.size() - warnings.size(), Wording.count(nodes.size(), "node")));
    } catch (EtcdException e) {
      warnings.add("cannot tell which nodes run it: " + e.getMessage());
    }
    Warnings.print(command, warnings);
    return isStrict && !warnings.isEmpty() ? ExitCode.SOFTWARE : ExitCode.OK;
  }

  private List<ReportedNode> settledNodes(NodeRegistry registry, long revision)
      throws InterruptedException {
    long startNanos = System.nanoTime();
    while (true) {
      List<ReportedNode> nodes = registry.reports();
      if (System.nanoTime() - startNanos >= limit().toNanos()
          || nodes.stream().allMatch(node -> isSettled(node, revision))) {
        return nodes;
      }
      Thread.sleep(POLL.toMillis());
    }
  }

  private static boolean isSettled(ReportedNode node, long revision) {
    return !node.node().isAlive() || runs(node, revision) || refuses(node, revision);
  }

  /** A later revision has overtaken it there, which is as good. */
  private static boolean runs(ReportedNode node, long revision) {
    return node.node().isAlive() && node.report() != null && node.report().revision() >= revision;
  }

  private static boolean refuses(ReportedNode node, long revision) {
    return node.report() != null && node.report().refusedRevision() >= revision;
  }

  private static String whyNot(ReportedNode node, long revision) {
    NodeReport report = node.report();
    if (!node.node().isAlive()) {
      return "is down or cut off from etcd, and takes it when it is back";
    }
    return report != null && refuses(node, revision)
        ? FleetStatusCommand.refusal(report)
        : "has not taken it yet";
  }
}
