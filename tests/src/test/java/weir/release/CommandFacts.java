package weir.release;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Every command, flag and argument, from the command line's own model. */
final class CommandFacts {
  private CommandFacts() {}

  static Set<String> of(ClassLoader weir) throws ReflectiveOperationException {
    Method factory =
        Arrays.stream(weir.loadClass("weir.cli.Main").getDeclaredMethods())
            .filter(method -> method.getName().equals("commandLine"))
            .findFirst()
            .orElseThrow();
    factory.setAccessible(true);
    // Given no arguments, it describes every command.
    Object[] arguments = factory.isVarArgs() ? new Object[] {new String[0]} : new Object[0];
    Set<String> facts = new TreeSet<>();
    add(((CommandLine) factory.invoke(null, arguments)).getCommandSpec(), facts);
    return facts;
  }

  private static void add(CommandSpec command, Set<String> facts) {
    String name = "command " + command.qualifiedName();
    facts.add(name);
    for (OptionSpec option : command.options()) {
      for (String flag : option.names()) {
        facts.add(name + " " + flag + (option.arity().max() > 0 ? " VALUE" : ""));
      }
    }
    command
        .positionalParameters()
        .forEach(each -> facts.add(name + " argument " + each.index().min()));
    // A new required flag or argument would break every released call.
    long required = command.args().stream().filter(ArgSpec::required).count();
    for (long most = required; most <= 2; most++) {
      facts.add(name + " requires at most " + most);
    }
    command.subcommands().values().forEach(each -> add(each.getCommandSpec(), facts));
  }
}
