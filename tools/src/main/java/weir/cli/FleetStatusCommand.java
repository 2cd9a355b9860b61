package weir.cli;

import java.io.PrintWriter;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.NodeRegistry;
import weir.fleet.etcd.NodeReport;
import weir.fleet.etcd.PolicyHistory;
import weir.fleet.etcd.Revision;
import weir.observe.Json;
import weir.policy.PlainText;
import weir.policy.RateText;
import weir.policy.Wording;

@Command(
    name = "status",
    header = "Lists the nodes, the revision that each enforces, and their load.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class FleetStatusCommand implements Callable<Integer> {
  private static final List<String> HEADINGS =
      List.of("node", "address", "state", "revision", "down", "up", "busy");

  @Spec private CommandSpec command;
  @Mixin private final FleetAddress fleet = new FleetAddress();

  @Option(names = "--json", description = "Print JSON.")
  private boolean isJson;

  /** {@code revision} is the published one, or 0. */
  record FleetListing(
      String name, long revision, List<ListedNode> nodes, List<ListedRevision> revisions) {}

  record ListedNode(String name, URI advertise, boolean alive, @Nullable NodeReport report) {}

  record ListedRevision(
      long number,
      String publishedAt,
      String publishedBy,
      String file,
      int sessions,
      @Nullable Long restores) {}

  @Override
  public Integer call() {
    PrintWriter out = command.commandLine().getOut();
    FleetListing listing;
    try (EtcdClient etcd = fleet.client()) {
      listing = read(etcd);
    }
    if (isJson) {
      out.println(Json.write(listing));
    } else {
      lines(listing).forEach(line -> out.println(PlainText.of(line)));
    }
    return ExitCode.OK;
  }

  static String refusal(NodeReport report) {
    return "cannot run revision %d, and %s: %s"
        .formatted(
            report.refusedRevision(),
            report.revision() == 0 ? "has no policy" : "keeps " + report.revision(),
            report.refusal());
  }

  private static FleetListing read(EtcdClient etcd) {
    List<Revision> revisions = new PolicyHistory(etcd).revisions();
    return new FleetListing(
        etcd.settings().name(),
        revisions.isEmpty() ? 0 : revisions.get(0).number(),
        new NodeRegistry(etcd)
            .reports().stream()
                .map(
                    n ->
                        new ListedNode(
                            n.node().name(), n.node().advertise(), n.node().isAlive(), n.report()))
                .toList(),
        revisions.stream()
            .map(
                r ->
                    new ListedRevision(
                        r.number(),
                        r.publishedAt(),
                        r.publishedBy(),
                        r.file(),
                        r.sessions(),
                        r.restores() == 0 ? null : r.restores()))
            .toList());
  }

  private static List<String> lines(FleetListing fleet) {
    List<String> lines = new ArrayList<>();
    lines.add(
        "fleet %s: %s, %s"
            .formatted(
                fleet.name(),
                fleet.revision() == 0 ? "no policy published" : "revision " + fleet.revision(),
                Wording.count(fleet.nodes().size(), "node")));
    if (!fleet.nodes().isEmpty()) {
      lines.add("");
      lines.addAll(
          table(HEADINGS, fleet.nodes().stream().map(n -> row(n, fleet.revision())).toList()));
    }
    for (ListedNode node : fleet.nodes()) {
      if (node.report() != null && node.report().refusal() != null) {
        lines.addAll(List.of("", node.name() + " " + refusal(node.report())));
      }
    }
    if (!fleet.revisions().isEmpty()) {
      lines.add("");
      lines.addAll(
          table(
              List.of("revision", "published", "by", "sessions", "from"),
              fleet.revisions().stream().map(FleetStatusCommand::row).toList()));
    }
    return lines;
  }

  private static List<String> row(ListedNode node, long published) {
    NodeReport report = node.report();
    List<String> row = new ArrayList<>(List.of(node.name(), node.advertise().toString()));
    if (!node.alive() || report == null) {
      row.addAll(List.of("lost", report == null ? "-" : revision(report), "-", "-", "-"));
      return row;
    }
    row.add(
        report.refusal() != null ? "refusing" : report.revision() < published ? "behind" : "ok");
    row.add(revision(report));
    row.add(RateText.format(report.downBps()) + " of " + RateText.format(report.downMaxBps()));
    row.add(RateText.format(report.upBps()) + " of " + RateText.format(report.upMaxBps()));
    row.add(Math.round(100 * report.busyRatio()) + " %");
    return row;
  }

  private static List<String> row(ListedRevision revision) {
    return List.of(
        Long.toString(revision.number()),
        revision.publishedAt(),
        revision.publishedBy(),
        Wording.number(revision.sessions()),
        revision.restores() == null ? revision.file() : "a rollback to " + revision.restores());
  }

  private static String revision(NodeReport report) {
    return report.revision() == 0 ? "none" : Long.toString(report.revision());
  }

  private static List<String> table(List<String> headings, List<List<String>> body) {
    List<List<String>> rows = new ArrayList<>(List.of(headings));
    rows.addAll(body);
    List<String> lines = new ArrayList<>(Collections.nCopies(rows.size(), ""));
    for (int column = 0; column < headings.size(); column++) {
      int width = 0;
      for (List<String> row : rows) {
        width = Math.max(width, row.get(column).length());
      }
      for (int i = 0; i < rows.size(); i++) {
        String cell = rows.get(i).get(column);
        lines.set(i, lines.get(i) + cell + " ".repeat(width + 3 - cell.length()));
      }
    }
    return lines.stream().map(String::stripTrailing).toList();
  }
}
