package weir.simulate;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjDoubleConsumer;
import weir.config.Config;
import weir.config.Validation;
import weir.policy.BadInputException;
import weir.policy.Direction;
import weir.policy.Policy;
import weir.policy.Wording;
import weir.simulate.report.Outcome;
import weir.simulate.report.Report;
import weir.simulate.traffic.Workload;

/**
 * A policy and its traffic, ready to be played through any scheduler. The same seed gives the same
 * result.
 *
 * @param frameLengthBytes the longest frame that the ports would take
 */
public record Simulation(
    Config config, Direction direction, Workload workload, int frameLengthBytes, long seed) {
  /** A reference model scans every session for every frame. */
  private static final int MOST_MODEL_SENDERS = 1_000;

  public Simulation lasting(Duration duration) {
    return new Simulation(config, direction, workload.lasting(duration), frameLengthBytes, seed);
  }

  /** Plays each in turn. The listener hears a scheduler's name and the fraction of all done. */
  public List<Outcome> play(List<Contender> contenders, ObjDoubleConsumer<String> progress) {
    contenders.forEach(this::requireFeasible);
    List<Outcome> outcomes = new ArrayList<>();
    for (Contender contender : contenders) {
      int done = outcomes.size();
      outcomes.add(
          new SimulationRun(this, contender)
              .play(part -> progress.accept(contender.name(), (done + part) / contenders.size())));
    }
    return outcomes;
  }

  public Report report(
      String title, List<Outcome> outcomes, List<Report.Figure> figures, List<String> notes) {
    return new Report(
        title,
        direction.key(),
        config.policy().link().rate().bps(direction),
        (double) workload.duration().toNanos() / 1e9,
        seed,
        outcomes.stream().map(Outcome::run).toList(),
        figures,
        notes);
  }

  /** What could mislead the reader of these schedulers' results. */
  public List<String> notes(List<Contender> contenders) {
    List<String> notes = new ArrayList<>(workload.notes());
    Policy policy = config.policy();
    long endNanos = workload.duration().toNanos();
    long unstarted = workload.sources().stream().filter(s -> s.startNanos() >= endNanos).count();
    if (unstarted > 0) {
      notes.add("The run ends before the start of " + Wording.count(unstarted, "source") + ".");
    }
    if (workload.senders().size() > FluidReference.MOST_EXACT_SENDERS) {
      notes.add("With so many sessions the fluid moves in steps, so distances are estimates.");
    }
    if (contenders.stream().anyMatch(contender -> contender.model() != null)) {
      notes.add(
          "Reference models have tail-drop queues and no police; only gps-m and eq know groups.");
    }
    for (Contender contender : contenders) {
      if (contender.model() == null && contender.discipline() != policy.discipline()) {
        try {
          Validation.check(policy.withDiscipline(contender.discipline()));
        } catch (BadInputException e) {
          String first = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
          notes.add("The daemon would refuse this policy under " + contender.name() + ": " + first);
        }
      }
    }
    return notes;
  }

  private void requireFeasible(Contender contender) {
    if (contender.model() != null && workload.senders().size() > MOST_MODEL_SENDERS) {
      throw new BadInputException(
          "%s is a reference model, with a limit of %s; use %s"
              .formatted(
                  contender.name(),
                  Wording.count(MOST_MODEL_SENDERS, "session"),
                  contender.discipline().key()));
    }
  }
}
