package weir.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import weir.config.Config;
import weir.config.ConfigWriter;
import weir.config.LibreQosImport;
import weir.config.LinkKeys;
import weir.policy.BadInputException;
import weir.policy.Link;
import weir.policy.RateText;

@Command(
    name = "libreqos",
    header = "Prints LibreQoS's circuits and network as Weir configuration.",
    description =
        "To go on editing LibreQoS's files, write customers = \"ShapedDevices.csv\" instead.")
final class ImportLibreQosCommand implements Runnable {
  @Spec private CommandSpec spec = CommandSpec.create();

  @Parameters(
      paramLabel = "FILE",
      description =
          "ShapedDevices.csv, or its folder. The network.json beside it gives the groups.")
  private Path source = Path.of("");

  @Option(
      names = "--lan",
      paramLabel = "PORT",
      description = "The port that faces the customers (default: ${DEFAULT-VALUE}).")
  private String lan = "eth1";

  @Option(
      names = "--wan",
      paramLabel = "PORT",
      description = "The port that faces the uplink (default: ${DEFAULT-VALUE}).")
  private String wan = "eth2";

  @Option(names = "--down", paramLabel = "RATE", description = "The link's rate to the customers.")
  private @Nullable String down;

  @Option(names = "--up", paramLabel = "RATE", description = "The link's rate to the uplink.")
  private @Nullable String up;

  @Option(names = "--json", description = "Print the configuration as JSON.")
  private boolean isJson;

  @Override
  public void run() {
    Link.Port lanPort = LinkKeys.port(lan);
    Link.Port wanPort = LinkKeys.port(wan);
    if (lanPort.name().equals(wanPort.name())) {
      throw new BadInputException("--lan and --wan are both " + lan + "; name two ports");
    }
    Config config = LibreQosImport.read(source, lanPort, wanPort, rate(down), rate(up));
    PrintWriter out = spec.commandLine().getOut();
    if (isJson) {
      out.println(ConfigWriter.json(config.policy()));
    } else {
      out.print(ConfigWriter.comment("Imported from LibreQoS: " + source));
      if (down == null || up == null) {
        out.print(
            ConfigWriter.comment(
                "Set the link's ports and its true rate, which are in lqos.conf."));
        out.print(ConfigWriter.comment("The rate below is only the sum of the top-level caps."));
      }
      out.print(ConfigWriter.write(config.policy()));
    }
    out.flush();
    Warnings.print(spec, config.warnings());
  }

  private static @Nullable Long rate(@Nullable String text) {
    return text == null ? null : RateText.parse(text);
  }
}
