package weir.simulate.traffic;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import weir.policy.Direction;
import weir.policy.Outline;
import weir.policy.Tree;
import weir.simulate.reference.WaterFilling;

/** The workload when none is given: every session sends all that it may, in full frames. */
public final class GreedyWorkload {
  private static final double USUAL_SECONDS = 10;
  private static final int FEWEST_FRAMES = 10_000;
  private static final int MOST_FRAMES = 500_000;
  private static final int FEWEST_FRAMES_EACH = 50;

  private GreedyWorkload() {}

  public static Workload of(Outline outline, Direction direction) {
    var senders = new Senders(outline);
    List<Source> sources = new ArrayList<>();
    int size = Tree.USUAL_FRAME_BYTES;
    boolean hasNamed = !outline.policy().sessions().isEmpty();
    for (int session = outline.firstSessionNode(); session < outline.namedSize(); session++) {
      if (hasNamed && session == outline.defaultNode()) {
        continue;
      }
      for (int sender : senders.of(session, WorkloadReader.DEFAULT_HOSTS)) {
        sources.add(new Source(sender, Source.Timing.GREEDY, size, size, 0, 0, Long.MAX_VALUE));
      }
    }
    String note =
        "With no workload, every session %sis greedy%s."
            .formatted(
                hasNamed ? "but default " : "",
                outline.hostPlaces().isEmpty()
                    ? ""
                    : ", and a per-host one has up to " + WorkloadReader.DEFAULT_HOSTS + " hosts");
    Duration duration = duration(outline.tree(direction, size), senders.list());
    return new Workload(duration, senders.list(), sources, List.of(), List.of(note));
  }

  /** Ten seconds, unless that is too few frames to settle or too many to wait for. */
  private static Duration duration(Tree tree, List<Workload.Sender> senders) {
    double[] demandsBps = new double[tree.size()];
    senders.forEach(sender -> demandsBps[sender.node()] = WaterFilling.GREEDY);
    double totalBps = WaterFilling.proportional(tree, demandsBps)[Tree.ROOT];
    double frameSeconds = 8.0 * tree.frameBytes() / totalBps;
    double fewestFrames = Math.max(FEWEST_FRAMES, FEWEST_FRAMES_EACH * senders.size());
    double seconds =
        Math.max(fewestFrames * frameSeconds, Math.min(USUAL_SECONDS, MOST_FRAMES * frameSeconds));
    long nanos = BigDecimal.valueOf(seconds * 1e9).round(new MathContext(1)).longValue();
    return Duration.ofNanos(Math.min(nanos, Workload.LONGEST.toNanos()));
  }
}
