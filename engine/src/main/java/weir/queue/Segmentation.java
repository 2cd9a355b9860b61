package weir.queue;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/** What an arriving super-frame stands for. Its owner fills the same one again and again. */
@API(status = INTERNAL)
public final class Segmentation {
  public int segments;
  public int headerBytes;

  /** Of each segment but the last, which may be shorter. */
  public int segmentCostBytes;

  public int costBytes;

  /** How many segments may leave in one piece. */
  public int mostInRun;
}
