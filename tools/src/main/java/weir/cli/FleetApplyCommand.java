package weir.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import weir.config.Config;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.config.CustomerLoss;
import weir.control.api.SharedWrite;
import weir.control.fleet.LoggedWrites;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.PolicyArchive;
import weir.fleet.etcd.PolicyHistory;
import weir.fleet.etcd.Revision;
import weir.policy.Wording;

@Command(
    name = "apply",
    header = "Checks a policy, and publishes it with its includes and tables.",
    description = {
      "It is checked on the link in --config, if there is one, and published whole or not at all.",
      "A node that cannot run it keeps the one before."
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class FleetApplyCommand implements Callable<Integer> {
  @Spec private CommandSpec command;
  @Mixin private final FleetAddress fleet = new FleetAddress();
  @Mixin private final Rollout rollout = new Rollout();

  @Parameters(paramLabel = "POLICY", description = "A configuration that has no link.")
  private Path policy;

  @Option(names = "--dry-run", description = "Only check its files, which needs no etcd.")
  private boolean isDryRun;

  private record InEtcd(List<Revision> revisions, SharedWrite written) {}

  @Override
  public Integer call() throws InterruptedException {
    PrintWriter out = command.commandLine().getOut();
    var unused = rollout.limit();
    try (EtcdClient etcd = fleet.client()) {
      var history = new PolicyHistory(etcd);
      // To load etcd's client takes as long as to check a large table, so both go on at once.
      var stored =
          new FutureTask<>(() -> new InEtcd(history.revisions(), LoggedWrites.all(etcd).sum()));
      if (!isDryRun) {
        new Thread(stored).start();
      }
      ConfigFiles files = ConfigFiles.onDisk();
      Config config = ConfigReader.readForFleet(fleet.file(), policy, files);
      Warnings.print(command, config.warnings());
      int sessions = config.policy().sessions().size();
      String contents =
          Wording.count(sessions, "session")
              + " in "
              + Wording.count(files.contents().size(), "file");
      if (isDryRun) {
        out.println("valid, and not published: " + contents);
        return ExitCode.OK;
      }
      compare(config, stored);
      PolicyHistory.Publication done =
          history.publish(
              PolicyArchive.pack(files.contents()),
              ConfigFiles.key(policy).toString(),
              sessions,
              Instant.now());
      long number = done.revision().number();
      out.println(
          done.isNew()
              ? "published revision %d: %s".formatted(number, contents)
              : "nothing changed: these files are revision " + number);
      return rollout.await(command, etcd, number);
    }
  }

  private void compare(Config config, Future<InEtcd> stored) throws InterruptedException {
    int sessions = config.policy().sessions().size();
    try {
      stored.get().written().requirePlansIn(config.catalog());
      stored.get().revisions().stream()
          .limit(1)
          .flatMap(last -> CustomerLoss.of(last.sessions() - sessions, last.sessions()).stream())
          .forEach(
              warning ->
                  Warnings.print(command, List.of(warning + " weir fleet rollback undoes it")));
    } catch (ExecutionException e) {
      throw e.getCause() instanceof RuntimeException failure
          ? failure
          : new IllegalStateException(e);
    }
  }
}
