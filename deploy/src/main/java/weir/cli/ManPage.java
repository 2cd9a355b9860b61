package weir.cli;

import java.time.LocalDate;
import java.util.stream.Stream;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** One manual page for all the commands, in roff, from what their {@code --help} says. */
final class ManPage {
  private static final String START =
      """
      .TH WEIR 1 %s "weir %s"
      .nh
      .ad l
      .SH NAME
      weir \\- packet scheduler that shapes a link in userspace
      .SH SYNOPSIS
      .B weir
      .I COMMAND
      .RI [ OPTION ...]
      .SH DESCRIPTION
      %s
      Every command takes \\fB\\-\\-help\\fR and \\fB\\-\\-version\\fR.
      .SH COMMANDS
      """;
  private static final String END =
      """
      .SH EXIT STATUS
      0 when done, 1 on a failure while running, 2 on bad input.
      .SH ENVIRONMENT
      .TP
      .B JAVA_HOME
      The JVM to run on, version 17 or later.
      .TP
      .B WEIR_JAVA_OPTS
      More flags for it.
      .SH FILES
      .TP
      .I /etc/weir/weir.conf
      The configuration of \\fBweir.service\\fR.
      .TP
      .I /etc/weir/NAME.conf
      The configuration of \\fBweir@NAME.service\\fR.
      .TP
      .I /usr/share/doc/weir
      The manual, and example configurations.
      .SH SEE ALSO
      .BR systemctl (1),
      .BR tc\\-htb (8)
      """;

  private final StringBuilder roff = new StringBuilder();

  private ManPage() {}

  static String of(CommandSpec weir, String version, LocalDate date) {
    var page = new ManPage();
    page.addCommandsOf(weir);
    return START.formatted(date, version, text(weir.usageMessage().header())) + page.roff + END;
  }

  private void addCommandsOf(CommandSpec parent) {
    parent.subcommands().values().stream()
        .distinct()
        .map(command -> command.getCommandSpec())
        .filter(command -> !command.usageMessage().hidden() && !command.helpCommand())
        .forEach(this::addCommand);
  }

  private void addCommand(CommandSpec command) {
    String synopsis = new Help(command, Help.defaultColorScheme(Help.Ansi.OFF)).synopsis(0);
    line(".SS " + command.qualifiedName());
    line(".B " + text(synopsis).replace(" [\\-hV]", ""));
    Stream.of(command.usageMessage().header(), command.usageMessage().description())
        .map(ManPage::text)
        .filter(paragraph -> !paragraph.isEmpty())
        .forEach(paragraph -> line(".PP\n" + paragraph));
    command.positionalParameters().forEach(operand -> item(italic(operand), operand));
    for (OptionSpec option : command.options()) {
      if (!option.usageHelp() && !option.versionHelp()) {
        String value = option.arity().max() == 0 ? "" : " " + italic(option);
        item("\\fB" + text(String.join(", ", option.names())) + "\\fR" + value, option);
      }
    }
    addCommandsOf(command);
  }

  private void item(String term, ArgSpec argument) {
    if (!argument.hidden()) {
      line(".TP\n" + term + "\n" + text(argument.description()));
    }
  }

  private void line(String line) {
    roff.append(line).append('\n');
  }

  private static String italic(ArgSpec argument) {
    return "\\fI" + text(argument.paramLabel()) + "\\fR";
  }

  /** The lines as one, with nothing in it that roff would act on. */
  private static String text(String... lines) {
    return String.join(" ", lines)
        .replaceAll("(%n|\\s)+", " ")
        .strip()
        .replace("\\", "\\e")
        .replace("-", "\\-")
        .replace("\"", "\\(dq")
        .replaceFirst("^[.']", "\\\\&$0");
  }
}
