package weir.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import weir.lab.Namespace;
import weir.lab.Namespace.Outcome;

/** Runs a command in this JVM, which saves the start of another. */
public final class InProcess {
  private InProcess() {}

  public static Outcome weir(Namespace host, String... arguments) {
    var out = new StringWriter();
    var err = new StringWriter();
    int status =
        host.call(
            () ->
                Main.commandLine(arguments)
                    .setOut(new PrintWriter(out))
                    .setErr(new PrintWriter(err))
                    .execute(arguments));
    return new Outcome(status, out.toString(), err.toString());
  }
}
