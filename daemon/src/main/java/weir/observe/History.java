package weir.observe;

import java.util.List;

/** The link's rates over the last minutes, oldest first. */
public record History(List<Point> points) {
  /** The second that ended at this Unix time. */
  public record Point(long timeMillis, long downBps, long upBps) {}
}
