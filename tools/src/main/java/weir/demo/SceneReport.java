package weir.demo;

import java.util.List;

/** The rates of the sessions that were active in one scene of the demo. */
public record SceneReport(String title, List<SessionRate> sessions) {
  /** Rates count whole frames, as the shaper does. */
  public record SessionRate(String name, String protocol, long promisedBps, long measuredBps) {
    double errorPercent() {
      return 100.0 * (measuredBps - promisedBps) / promisedBps;
    }
  }
}
