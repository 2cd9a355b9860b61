package weir.simulate.traffic;

import java.time.Duration;
import java.util.List;
import weir.policy.Tree;

/**
 * The traffic of one direction.
 *
 * @param captured in order of time
 * @param notes what the reader of a report should know about how this was made
 */
public record Workload(
    Duration duration,
    List<Sender> senders,
    List<Source> sources,
    List<Arrival> captured,
    List<String> notes) {
  public static final Duration LONGEST = Duration.ofDays(1);

  /** The headers of Ethernet, IPv4 and UDP. */
  static final int SHORTEST_FRAME_BYTES = 42;

  /** The longest jumbo frame that switches commonly carry, with two tags. */
  static final int JUMBO_FRAME_BYTES = 9_238;

  /** A session, or one host of a per-host session, that has traffic. */
  public record Sender(String name, int node) {}

  public Workload lasting(Duration newDuration) {
    return new Workload(newDuration, senders, sources, captured, notes);
  }

  /** The longest frame that the ports would have to take: the usual one, or a longer one sent. */
  public int frameLengthBytes() {
    return Math.max(
        sources.stream().mapToInt(Source::largestBytes).reduce(Tree.USUAL_FRAME_BYTES, Math::max),
        captured.stream().mapToInt(Arrival::lengthBytes).max().orElse(0));
  }
}
