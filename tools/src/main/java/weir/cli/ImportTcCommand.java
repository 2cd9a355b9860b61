package weir.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import weir.config.ConfigWriter;
import weir.config.tc.TcImport;
import weir.policy.BadInputException;

@Command(
    name = "tc",
    header = "Prints an HTB set-up as Weir configuration.",
    description =
        "Give both directions, and they are joined by address. Whatever does not carry over is"
            + " listed as a warning. Scripts are read, never run: for one with loops, use --dev.")
final class ImportTcCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Parameters(
      paramLabel = "FILE",
      description = "A script, a batch file, or the output of tc qdisc, class and filter show.")
  private List<Path> files = new ArrayList<>();

  @Option(
      names = "--dev",
      paramLabel = "NAME",
      description = "A live interface to read. Repeat it for the other direction.")
  private List<String> devices = new ArrayList<>();

  @Option(
      names = "--up-dev",
      paramLabel = "NAME",
      description = "The interface that shapes uploads, if its filters do not show that.")
  private @Nullable String upDevice;

  @Option(names = "--json", description = "Print the configuration as JSON.")
  private boolean isJson;

  @Override
  public void run() {
    if (files.isEmpty() && devices.isEmpty()) {
      throw new BadInputException("name a file to import, or a live interface with --dev");
    }
    var sources = new TcImport();
    files.forEach(sources::readFile);
    devices.forEach(sources::readDevice);
    TcImport.Result result = sources.finish(upDevice);

    PrintWriter out = spec.commandLine().getOut();
    if (isJson) {
      out.println(ConfigWriter.json(result.policy()));
    } else {
      out.print(ConfigWriter.comment("Imported from tc."));
      result.notes().forEach(note -> out.print(ConfigWriter.comment(note.toString())));
      out.print("\n" + ConfigWriter.write(result.policy()));
    }
    out.flush();
    Warnings.print(spec, result.notes());
  }
}
