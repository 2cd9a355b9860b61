package weir.cli;

import picocli.CommandLine.Command;

@Command(
    name = "fleet",
    header = "Publishes one policy for several daemons, through etcd.",
    subcommands = {
      FleetApplyCommand.class,
      FleetStatusCommand.class,
      FleetRollbackCommand.class,
    })
final class FleetCommand {}
