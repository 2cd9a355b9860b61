package weir.config;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import weir.config.table.CustomerTables;
import weir.policy.Direction;
import weir.policy.Discipline;
import weir.policy.Group;
import weir.policy.Limits;
import weir.policy.Link;
import weir.policy.Origin;
import weir.policy.Policy;
import weir.policy.Rates;
import weir.policy.Session;
import weir.policy.Share;

/** LibreQoS's two files as a whole policy. They say nothing of the link, so the caller does. */
public final class LibreQosImport {
  private LibreQosImport() {}

  /**
   * Reads {@code ShapedDevices.csv}, or the folder that holds it.
   *
   * @param downBps the link's rate, or null for the sum of the top-level caps
   */
  public static Config read(
      Path source, Link.Port lan, Link.Port wan, @Nullable Long downBps, @Nullable Long upBps) {
    Path file = Files.isDirectory(source) ? source.resolve("ShapedDevices.csv") : source;
    var problems = new Problems();
    if (!Files.isRegularFile(file)) {
      throw problems.fatal(new Origin(file.toString(), 0), "no such file");
    }
    var tables = new CustomerTables(problems);
    tables.read(new CustomerTables.TableReference(file, Origin.BUILT_IN));
    var rate =
        new Rates(
            downBps == null ? topCapsBps(tables, Direction.DOWN) : downBps,
            upBps == null ? topCapsBps(tables, Direction.UP) : upBps);
    var link = new Link(Link.Mode.WIRE, lan, wan, rate, Link.Overhead.NONE);
    var policy =
        new Policy(
            link,
            Discipline.WF2Q_M,
            tables.groups(),
            tables.sessions(),
            Session.DEFAULT,
            List.of());
    Validation.check(policy, problems);
    return new Config(policy, Settings.DEFAULT, problems.warnings(), tables.summaries());
  }

  private static long topCapsBps(CustomerTables tables, Direction direction) {
    long sumBps =
        Stream.concat(
                tables.groups().stream().filter(g -> g.parent() == null).map(Group::share),
                tables.sessions().stream().filter(s -> s.parent() == null).map(Session::share))
            .map(Share::max)
            .mapToLong(max -> max.bps(direction))
            .sum();
    return sumBps == 0 ? Limits.MAX_RATE_BPS : Math.min(sumBps, Limits.MAX_RATE_BPS);
  }
}
