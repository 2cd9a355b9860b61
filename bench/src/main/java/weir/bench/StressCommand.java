package weir.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.openjdk.jcstress.Main;
import picocli.CommandLine.Command;
import picocli.CommandLine.Unmatched;
import weir.lab.Scratch;

/** Runs jcstress in a folder of its own, since it leaves its reports where it runs. */
@Command(
    name = "stress",
    description = {
      "Tests the rings between workers and the scheduling thread with jcstress.",
      "It takes jcstress's arguments; without any, it runs for about two minutes."
    },
    mixinStandardHelpOptions = true)
final class StressCommand implements Callable<Integer> {
  private static final List<String> BRIEF =
      List.of(
          "-iters",
          "1",
          "-time",
          "200",
          "-f",
          "1",
          "-fsm",
          "1",
          "-sc",
          "false",
          "-strideCount",
          "4",
          "-v");

  @Unmatched List<String> arguments = new ArrayList<>();

  @Override
  public Integer call() throws Exception {
    List<String> command = new ArrayList<>();
    command.add(ProcessHandle.current().info().command().orElseThrow());
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
    command.addAll(arguments.isEmpty() ? BRIEF : arguments);
    try (Scratch scratch = new Scratch()) {
      var jcstress = new ProcessBuilder(command).directory(scratch.resolve(".").toFile());
      return jcstress.inheritIO().start().waitFor();
    }
  }
}
