package weir.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.Callable;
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
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.PolicyArchive;
import weir.fleet.etcd.PolicyHistory;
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

  @Option(names = "--dry-run", description = "Only check it, which needs no etcd.")
  private boolean isDryRun;

  @Override
  public Integer call() throws InterruptedException {
    PrintWriter out = command.commandLine().getOut();
    var unused = rollout.limit();
    try (EtcdClient etcd = fleet.client()) {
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
      PolicyHistory.Publication done =
          new PolicyHistory(etcd)
              .publish(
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
}
