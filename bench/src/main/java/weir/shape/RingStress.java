package weir.shape;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import weir.frame.DropReason;

/** The rings between a worker and the scheduling thread, under {@code bench/run stress}. */
public final class RingStress {
  private RingStress() {}

  /** A slot that is published is seen whole. */
  @JCStressTest
  @Outcome(
      id = {"-1, -1", "1, 2"},
      expect = ACCEPTABLE)
  @Outcome(expect = FORBIDDEN)
  @State
  public static class PublishedSlot {
    private final RingPositions positions = new RingPositions(1);
    private int first;
    private int second;

    @Actor
    public void produce() {
      first = 1;
      second = 2;
      positions.publish(1);
    }

    @Actor
    public void consume(II_Result result) {
      int early = second; // Invites the compiler to use this stale value below.
      boolean isPublished = positions.published() == 1;
      result.r1 = isPublished ? first : -1;
      result.r2 = isPublished ? second : -1 - early / 3;
    }
  }

  /** A slot is not written again while it is being read. */
  @JCStressTest
  @Outcome(id = "1, 1", expect = ACCEPTABLE)
  @Outcome(expect = FORBIDDEN)
  @State
  public static class ReusedSlot {
    private final RingPositions positions = new RingPositions(1);
    private int first = 1;
    private int second = 1;

    public ReusedSlot() {
      positions.publish(1);
    }

    @Actor
    public void produce() {
      if (positions.isFree(1)) {
        first = 2;
        second = 2;
      }
    }

    @Actor
    public void consume(II_Result result) {
      result.r1 = first;
      result.r2 = second;
      positions.release(1);
    }
  }

  /** A worker gets the run that was added, and the fate that comes back is the final one. */
  @JCStressTest
  @Outcome(
      id = {"-1, -1", "7, -1", "7, 1"},
      expect = ACCEPTABLE)
  @Outcome(expect = FORBIDDEN)
  @State
  public static class VerdictAndFate {
    private final VerdictRing ring = new VerdictRing(2);

    public VerdictAndFate() {
      ring.add(6);
      ring.publish();
    }

    @Actor
    public void schedule(II_Result result) {
      ring.add(7);
      ring.publish();
      result.r2 = -1;
      if (ring.hasFate()) {
        result.r2 = ring.fate() == DropReason.PORT_DOWN && ring.collect() == 6 ? 1 : 0;
      }
    }

    @Actor
    public void work(II_Result result) {
      ring.onOffered(null);
      result.r1 = ring.hasRun() ? (int) ring.run() : -1;
      if (result.r1 > 0) {
        ring.onReceipt(DropReason.PORT_DOWN);
        ring.release();
      }
    }
  }
}
