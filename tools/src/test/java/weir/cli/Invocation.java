package weir.cli;

import java.io.PrintWriter;
import java.io.StringWriter;

/** A command that has run in this JVM: its exit status, standard output and standard error. */
record Invocation(int status, String out, String err) {
  static Invocation weir(String... arguments) {
    var out = new StringWriter();
    var err = new StringWriter();
    int status =
        Main.commandLine()
            .setOut(new PrintWriter(out))
            .setErr(new PrintWriter(err))
            .execute(arguments);
    return new Invocation(status, out.toString(), err.toString());
  }
}
