package weir.cli;

import java.io.IOException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import weir.cli.top.LiveView;
import weir.cli.top.Sheet;
import weir.control.ControlClient;
import weir.control.Request;
import weir.observe.Query;

@Command(
    name = "top",
    header = "Shows who is using the link, live.",
    description = "Into a pipe or a file, it prints the table once.")
final class TopCommand extends DaemonCommand {
  @Option(
      names = "--sort",
      paramLabel = "KEY",
      description = "rate (the default), down, up, delay, drops or name.")
  private Query.Sort sort = Query.Sort.RATE;

  @Option(names = "--filter", paramLabel = "TEXT", description = "Part of a name, or an address.")
  private String filter = "";

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "The most groups, and sessions, to list (default: ${DEFAULT-VALUE}).")
  private int limit = 100;

  @Override
  void execute() throws IOException {
    var query = new Query(filter, null, sort, limit);
    ControlClient client = daemon.client();
    Request.Activity first = client.ask(new Request.Top(query));
    if (isJson || !LiveView.isPossible()) {
      print(first, activity -> Sheet.plain(activity, query));
    } else {
      LiveView.run(client, query, first);
    }
  }
}
