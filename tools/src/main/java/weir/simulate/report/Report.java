package weir.simulate.report;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What {@code weir simulate --json} prints. Rates count the link's overhead.
 *
 * @param figures empty unless this is one of the papers' experiments
 */
public record Report(
    String title,
    String direction,
    long linkBps,
    double durationSeconds,
    long seed,
    List<Run> runs,
    List<Figure> figures,
    List<String> notes) {

  /** One scheduler's results, and the name of the fluid model that they are measured against. */
  public record Run(String scheduler, String fluid, long rateBps, List<Session> sessions) {}

  /**
   * One session's, or one host's, results.
   *
   * @param offeredBps null if it is greedy
   * @param fluidDistanceBytes the furthest that its service was ahead of the fluid's, or behind it
   * @param delay null if it sent nothing
   */
  public record Session(
      String name,
      @Nullable Long offeredBps,
      long rateBps,
      long fluidRateBps,
      long fluidDistanceBytes,
      long sentPackets,
      long droppedPackets,
      double lossRatio,
      @Nullable Delay delay) {}

  /** From a frame's arrival until its last bit has left. Percentiles are within 1 %. */
  public record Delay(
      double meanSeconds, double p50Seconds, double p99Seconds, double maxSeconds) {}

  /** A number that a paper prints, beside the simulated one. */
  public record Figure(
      String scheduler, String what, Unit unit, double paper, double simulated, String remark) {}

  /** What a figure is counted in. */
  public enum Unit {
    @JsonProperty("bps")
    BPS,
    @JsonProperty("seconds")
    SECONDS,
    @JsonProperty("ratio")
    RATIO,
    @JsonProperty("packets")
    PACKETS
  }
}
