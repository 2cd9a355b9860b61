package weir.observe;

import java.util.List;

/** The link's rates over the last minutes, oldest first. */
record History(List<Point> points) {
  /** The second that ended at this Unix time. */
  record Point(long timeMillis, long downBps, long upBps) {}
}
