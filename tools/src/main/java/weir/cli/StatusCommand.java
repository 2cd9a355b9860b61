package weir.cli;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import picocli.CommandLine.Command;
import weir.control.Request;
import weir.control.Request.DaemonStatus;
import weir.control.override.OverrideText;
import weir.observe.FleetStatus;
import weir.observe.Forwarding;
import weir.observe.Status;
import weir.observe.Vitals;
import weir.policy.DurationText;
import weir.policy.RateText;
import weir.policy.Wording;

@Command(name = "status", header = "Shows the running daemon, its link and its overrides.")
final class StatusCommand extends DaemonCommand {
  @Override
  void execute() throws IOException {
    print(daemon.client().ask(new Request.GetStatus()), StatusCommand::lines);
  }

  private static List<String> lines(DaemonStatus daemon) {
    Status status = daemon.status();
    var facts = new LabelledLines();
    facts.add(
        "weir",
        "%s, up %s, version %s, process %d"
            .formatted(
                state(status),
                DurationText.roughly(Duration.ofSeconds(status.uptimeSeconds())),
                status.version(),
                daemon.pid()));
    facts.add("config", daemon.config());
    facts.add(
        "policy",
        String.join(
            ", ",
            status.scheduler(),
            Wording.count(status.groups(), "group"),
            Wording.count(status.sessions(), "session"),
            Wording.count(status.hosts(), "host")));
    if (status.fleet() != null) {
      facts.add("fleet", fleet(status.fleet()));
    }
    facts.add("ports", listed(status.ports(), StatusCommand::port));
    facts.add("failsafe", failsafe(status.forwarding()));
    facts.add(
        "loops", listed(status.loops(), l -> l.name() + " " + percent(l.busyRatio()) + " busy"));
    if (status.rateCause() != null) {
      facts.add("link rate", status.rateCause().text());
    }
    facts.add("down", link(status.down()));
    facts.add("up", link(status.up()));
    facts.add("reloads", reloads(status.reloads()));
    facts.add("overrides", OverrideText.lines(daemon.overrides(), Instant.now()));
    facts.add("warnings", daemon.warnings().stream().flatMap(String::lines).toList());
    return facts.lines();
  }

  private static String state(Status status) {
    String cause = status.forwarding().outageText();
    if (!status.ready()) {
      return cause == null ? "NOT READY" : "NOT READY (" + cause + ")";
    }
    return status.observing() ? "ready, ONLY OBSERVING" : "ready";
  }

  private static List<String> failsafe(Forwarding path) {
    List<String> lines = new ArrayList<>();
    if (path.bypassed()) {
      lines.add("BYPASSED: the kernel carries the traffic now, unshaped");
    } else {
      lines.add(
          path.failsOpen()
              ? "if Weir stops, the kernel carries the traffic"
              : "none: if Weir stops, so does the traffic");
    }
    if (path.bypasses() + path.ringRebuilds() + path.loopFaults() > 0) {
      lines.add(
          "bypassed %s, %s rebuilt, %s in a loop"
              .formatted(
                  Wording.count(path.bypasses(), "time"),
                  Wording.count(path.ringRebuilds(), "ring"),
                  Wording.count(path.loopFaults(), "fault")));
    }
    return lines;
  }

  private static List<String> fleet(FleetStatus fleet) {
    FleetStatus.Sharing sharing = fleet.sharing();
    boolean isBehind = fleet.enforcedRevision() != fleet.publishedRevision();
    return List.of(
        "%s of %s, revision %d%s%s"
            .formatted(
                fleet.node(),
                fleet.name(),
                fleet.enforcedRevision(),
                isBehind ? " (" + fleet.publishedRevision() + " IS PUBLISHED)" : "",
                fleet.etcdUp() ? "" : ", NO ETCD"),
        "caps split among %s, %s following the traffic; in contact with %d of %s"
            .formatted(
                Wording.count(sharing.nodes(), "node"),
                Wording.number(sharing.sharedCaps()),
                sharing.peersInContact().size(),
                Wording.count(sharing.peers().size(), "peer")));
  }

  private static String port(Vitals.Port port) {
    return port.role() + " " + port.name() + (port.up() ? " up" : " DOWN");
  }

  private static List<String> link(Status.Link link) {
    long dropped = link.droppedPackets().values().stream().mapToLong(Long::longValue).sum();
    String reasons =
        link.droppedPackets().entrySet().stream()
            .filter(reason -> reason.getValue() > 0)
            .map(reason -> reason.getKey() + " " + Wording.number(reason.getValue()))
            .collect(joining(", ", " (", ")"));
    return List.of(
        "%s of %s (%s), %s frames/s; no session names %s"
            .formatted(
                RateText.format(link.rateBps()),
                RateText.format(link.maxBps()),
                percent((double) link.rateBps() / link.maxBps()),
                Wording.number(Math.round(link.packetsPerSecond())),
                RateText.format(link.unnamedBps())),
        "%s sent, %s queued, %s dropped%s"
            .formatted(
                Wording.count(link.sentPackets(), "frame"),
                Wording.number(link.queuedPackets()),
                Wording.number(dropped),
                dropped > 0 ? reasons : ""));
  }

  private static List<String> reloads(Vitals.Reloads reloads) {
    List<String> lines = new ArrayList<>();
    lines.add(reloads.applied() + " applied, " + reloads.refused() + " refused");
    if (reloads.lastError() != null) {
      lines.add("THE LAST WAS REFUSED, so the file is not what is in force:");
      lines.addAll(reloads.lastError().lines().toList());
    }
    return lines;
  }

  private static <T> String listed(List<T> items, Function<T, String> wording) {
    return items.stream().map(wording).collect(joining(", "));
  }

  private static String percent(double ratio) {
    return String.format(Locale.ROOT, "%.0f %%", 100 * ratio);
  }
}
