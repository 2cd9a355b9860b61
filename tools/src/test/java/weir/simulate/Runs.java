package weir.simulate;

import java.util.Arrays;
import java.util.List;
import weir.config.Config;
import weir.config.ConfigReader;
import weir.config.Hocon;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;
import weir.simulate.traffic.Workload;
import weir.simulate.traffic.WorkloadReader;

/** Simulations from the text of their files. */
final class Runs {
  private Runs() {}

  static Simulation simulation(String configText, String workloadText, long seed) {
    Config config = ConfigReader.read("weir.conf", configText);
    var outline = new Outline(config.policy());
    Workload workload =
        Hocon.read("load.conf", workloadText, top -> WorkloadReader.read(top, outline));
    return new Simulation(config, Direction.DOWN, workload, workload.frameLengthBytes(), seed);
  }

  static Outcome play(Simulation simulation, String scheduler) {
    return simulation.play(List.of(Contender.named(scheduler)), (name, done) -> {}).get(0);
  }

  static List<Report.Session> sessions(String config, String workload, String scheduler) {
    return play(simulation(config, workload, 1), scheduler).run().sessions();
  }

  static double[] mbit(List<Report.Session> sessions) {
    return sessions.stream().mapToDouble(session -> (double) session.rateBps() / 1e6).toArray();
  }

  static double[] numbers(String spaced) {
    return Arrays.stream(spaced.split(" +")).mapToDouble(Double::parseDouble).toArray();
  }
}
