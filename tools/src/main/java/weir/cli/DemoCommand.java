package weir.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import weir.demo.Demo;
import weir.demo.FleetDemo;
import weir.demo.Screen;
import weir.lab.Daemon;
import weir.lab.Namespace;
import weir.lab.UserNamespace;
import weir.observe.Json;

@Command(
    name = "demo",
    header = "Shapes real traffic in network namespaces of its own, and shows the rates.",
    description =
        "It takes about 20 seconds, needs no root, touches none of this machine's interfaces and"
            + " leaves nothing behind.")
final class DemoCommand implements Callable<Integer> {
  @Option(names = "--json", description = "Print only the results, as JSON.")
  boolean isJson;

  @Option(
      names = "--fleet",
      description = "Show one cap following its traffic between two nodes. It needs etcd.")
  boolean isFleet;

  @Spec private CommandSpec spec = CommandSpec.create();

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (isFleet) {
      FleetDemo.requireEtcd();
    }
    if (!Namespace.isPermitted()) {
      List<String> again = new ArrayList<>(List.of(Daemon.launcher()));
      again.addAll(spec.root().commandLine().getParseResult().originalArgs());
      return UserNamespace.run(again);
    }
    PrintWriter out = spec.commandLine().getOut();
    if (isJson) {
      out.println(Json.write(play(new Screen(new PrintWriter(Writer.nullWriter()), false))));
    } else {
      play(new Screen(out, spec.commandLine().getColorScheme().ansi().enabled()));
    }
    return ExitCode.OK;
  }

  private Demo.Report play(Screen screen) {
    return isFleet ? FleetDemo.play(screen) : Demo.play(screen);
  }
}
