package weir.cli;

import picocli.CommandLine.Command;

@Command(
    name = "import",
    header = "Prints another shaper's policy as Weir configuration.",
    subcommands = {
      ImportLibreQosCommand.class,
      ImportMikrotikCommand.class,
      ImportTcCommand.class,
    })
final class ImportCommand {}
