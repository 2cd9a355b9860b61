package weir.observe.sample;

import java.util.List;

/** The link's rates over the last minutes, oldest first. */
public record History(List<RatePoint> points) {
  /** The second that ended at this Unix time. */
  record RatePoint(long timeMillis, long downBps, long upBps) {}
}
