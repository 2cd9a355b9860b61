package weir.lab;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.util.ArrayList;
import java.util.List;

/**
 * Lets an ordinary user make networks. A process with threads cannot enter a user namespace, so the
 * command is run again inside a new one, where it counts as root and can reach nothing more.
 */
public final class UserNamespace {
  private static final List<String> ENTER =
      List.of("unshare", "--user", "--map-root-user", "--net", "setpriv", "--pdeathsig", "TERM");
  private static final String INSIDE = "WEIR_IN_USER_NAMESPACE";

  private UserNamespace() {}

  /** Runs a command on this process's terminal, and returns its exit status. It ends if we do. */
  public static int run(List<String> command) throws IOException, InterruptedException {
    if (System.getenv(INSIDE) != null || !isAvailable()) {
      throw new IllegalStateException(
          "this system lets only root make network namespaces; run the command again with sudo"
              + " (in a container, it needs --privileged)");
    }
    return inside(command).inheritIO().start().waitFor();
  }

  private static boolean isAvailable() throws IOException, InterruptedException {
    return inside(List.of("true")).redirectError(Redirect.DISCARD).start().waitFor() == 0;
  }

  private static ProcessBuilder inside(List<String> command) {
    List<String> words = new ArrayList<>(ENTER);
    words.addAll(command);
    ProcessBuilder builder = new ProcessBuilder(words);
    builder.environment().put(INSIDE, "1");
    return builder;
  }
}
