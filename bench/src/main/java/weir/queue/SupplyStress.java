package weir.queue;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import java.nio.ByteBuffer;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;
import weir.frame.Frame;
import weir.frame.Offload;

/** A worker that sees cells supplied also sees their links, and so never stores twice in one. */
@JCStressTest
@Outcome(
    id = {"-1, -1", "-1, 0", "0, 1"},
    expect = ACCEPTABLE)
@Outcome(expect = FORBIDDEN)
@State
public class SupplyStress {
  private static final ByteBuffer MEMORY = ByteBuffer.allocate(3 * FramePool.CELL_BYTES);
  private static final Frame FRAME = new Frame().wrap(ByteBuffer.allocate(60), 0, 60, Offload.NONE);

  private final CellSupply supply = new CellSupply(new FramePool(MEMORY), 0, 2);

  @Actor
  public void refill() {
    supply.refill();
  }

  @Actor
  public void store(II_Result result) {
    result.r1 = supply.store(FRAME);
    result.r2 = supply.store(FRAME);
  }
}
