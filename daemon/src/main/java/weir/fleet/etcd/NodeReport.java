package weir.fleet.etcd;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of itself, for {@code weir fleet status}.
 *
 * @param revision the one that it enforces, or 0
 * @param refusedRevision the published one, if it cannot run that, and else 0
 * @param busyRatio of its busiest packet loop
 */
public record NodeReport(
    String version,
    long revision,
    long refusedRevision,
    @Nullable String refusal,
    long downBps,
    long downMaxBps,
    long upBps,
    long upMaxBps,
    double busyRatio) {
  /** Whether the two differ at most in their load. */
  public boolean hasSameStanding(NodeReport other) {
    return revision == other.revision
        && refusedRevision == other.refusedRevision
        && Objects.equals(refusal, other.refusal);
  }
}
