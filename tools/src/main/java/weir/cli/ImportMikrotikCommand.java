package weir.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import weir.config.TextFile;
import weir.config.account.ImportNotes;
import weir.config.mikrotik.MikrotikImport;
import weir.policy.Link;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Rates;

@Command(
    name = "mikrotik",
    header = "Prints RouterOS's simple queues as Weir configuration.",
    description = "Whatever does not carry over is listed as a warning.")
final class ImportMikrotikCommand implements Runnable {
  /** Stands in for a rate that is not given, and caps no queue of a RouterBOARD. */
  private static final long OPEN_LINK_BPS = 10_000_000_000L;

  @Mixin private ImportedLink link = new ImportedLink();
  @Mixin private ImportOutput output = new ImportOutput();

  @Parameters(paramLabel = "FILE", description = "What /export or /queue export printed.")
  private Path file = Path.of("");

  @Override
  public void run() {
    var rate =
        new Rates(
            Objects.requireNonNullElse(link.downBps(), OPEN_LINK_BPS),
            Objects.requireNonNullElse(link.upBps(), OPEN_LINK_BPS));
    var bridge = new Link(Link.Mode.BRIDGE, link.lan(), link.wan(), rate, Link.Overhead.NONE);
    var notes = new ImportNotes();
    Policy policy = MikrotikImport.read(file.toString(), TextFile.read(file), bridge, notes);
    if (!link.hasRates()) {
      notes.add(
          new Origin(file.toString(), 0),
          "an export does not give the link's rate, so 10 Gbit/s stands in. Give --down and --up");
    }
    output.print(List.of("Imported from RouterOS: " + file), policy, notes.list(), notes.account());
  }
}
