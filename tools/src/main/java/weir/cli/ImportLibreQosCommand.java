package weir.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import weir.config.Config;
import weir.config.LibreQosImport;
import weir.config.account.ImportNotes;
import weir.policy.Session;

@Command(
    name = "libreqos",
    header = "Prints LibreQoS's circuits and network as Weir configuration.",
    description =
        "To go on editing LibreQoS's files, write customers = \"ShapedDevices.csv\" instead.")
final class ImportLibreQosCommand implements Runnable {
  @Mixin private ImportedLink link = new ImportedLink();
  @Mixin private ImportOutput output = new ImportOutput();

  @Parameters(
      paramLabel = "FILE",
      description =
          "ShapedDevices.csv, or its folder. The network.json beside it gives the groups.")
  private Path source = Path.of("");

  @Override
  public void run() {
    Config config =
        LibreQosImport.read(source, link.lan(), link.wan(), link.downBps(), link.upBps());
    List<String> heading = new ArrayList<>(List.of("Imported from LibreQoS: " + source));
    heading.add("Set link.mode to bridge if the ports are in one.");
    if (!link.hasRates()) {
      heading.add("Set the link's ports and its true rate, which are in lqos.conf.");
      heading.add("The rate below is only the sum of the top-level caps.");
    }
    output.print(heading, config.policy(), config.warnings(), account(config));
  }

  /** Each warning is of a row or a node that does not carry over as it stands. */
  private static List<String> account(Config config) {
    var notes = new ImportNotes();
    for (Session circuit : config.policy().sessions()) {
      notes.carried(circuit.origin(), "circuits");
      circuit.selectors().forEach(address -> notes.carried(address.origin(), "circuits"));
    }
    config.policy().groups().forEach(node -> notes.carried(node.origin(), "nodes"));
    config.warnings().forEach(warning -> notes.approximated(warning.origin(), warning.message()));
    List<String> account = new ArrayList<>(notes.account());
    List<String> columns = config.tables().get(0).ignoredColumns();
    if (!columns.isEmpty()) {
      account.set(2, "left out: the columns " + String.join(", ", columns));
    }
    return account;
  }
}
