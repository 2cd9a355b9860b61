package weir.cli;

import java.time.Instant;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import weir.config.ConfigFiles;
import weir.config.ConfigReader;
import weir.control.api.SharedWrite;
import weir.control.fleet.LoggedWrites;
import weir.fleet.etcd.EtcdClient;
import weir.fleet.etcd.PolicyArchive;
import weir.fleet.etcd.PolicyHistory;
import weir.fleet.etcd.Revision;

@Command(
    name = "rollback",
    header = "Publishes the policy before, as a new revision.",
    description = "So a second rollback undoes the first. What the API and weir set made stays.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
final class FleetRollbackCommand implements Callable<Integer> {
  @Spec private CommandSpec command;
  @Mixin private final FleetAddress fleet = new FleetAddress();
  @Mixin private final Rollout rollout = new Rollout();

  @Option(
      names = "--to",
      paramLabel = "REVISION",
      description = "Another of those that weir fleet status lists.")
  private @Nullable Long number;

  @Override
  public Integer call() throws InterruptedException {
    var unused = rollout.limit();
    try (EtcdClient etcd = fleet.client()) {
      Revision done =
          new PolicyHistory(etcd).rollBack(number, archive -> check(archive, etcd), Instant.now());
      command
          .commandLine()
          .getOut()
          .println(
              "published revision %d, with the files of %d"
                  .formatted(done.number(), done.restores()));
      return rollout.await(command, etcd, done.number());
    }
  }

  /** The API may have put sessions on a plan that those files lack. */
  private void check(byte[] archive, EtcdClient etcd) {
    SharedWrite written = LoggedWrites.all(etcd).sum();
    if (!written.sessions().isEmpty()) {
      ConfigFiles.Published old = PolicyArchive.unpack(archive);
      written.requirePlansIn(
          ConfigReader.readForFleet(fleet.file(), old.file(), ConfigFiles.ofCopies(old.contents()))
              .catalog());
    }
  }
}
