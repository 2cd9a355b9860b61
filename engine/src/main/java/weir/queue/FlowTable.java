package weir.queue;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import weir.frame.Hash;

/** Lends {@link CodelFlow}s to the sessions of one direction while they have several backlogged. */
public final class FlowTable {
  private final @Nullable CodelFlow[] chains;
  private final long seed;
  private final AtomicInteger serials = new AtomicInteger();
  private @Nullable CodelFlow free;
  private int freeFlows;

  public FlowTable(int flows, long seed) {
    this.seed = seed;
    chains = new CodelFlow[2 * Integer.highestOneBit(flows)];
    for (int i = 0; i < flows; i++) {
      keep(new CodelFlow());
    }
  }

  public long seed() {
    return seed;
  }

  int nextSerial() {
    return serials.getAndIncrement();
  }

  @Nullable CodelFlow find(FlowTurns borrower, int bucket) {
    CodelFlow flow = chains[chain(borrower, bucket)];
    while (flow != null && (flow.borrower != borrower || flow.bucket != bucket)) {
      flow = flow.nextInTable;
    }
    return flow;
  }

  /** Null for a borrower that holds as many as are left, so that no flood can take them all. */
  @Nullable CodelFlow lend(FlowTurns borrower, int bucket, int heldFlows) {
    CodelFlow flow = heldFlows < freeFlows ? free : null;
    if (flow != null) {
      freeFlows--;
      free = flow.nextInTable;
      flow.borrower = borrower;
      flow.nextInTable = chains[chain(borrower, bucket)];
      chains[chain(borrower, bucket)] = flow;
    }
    return flow;
  }

  void takeBack(FlowTurns borrower, CodelFlow flow) {
    int chain = chain(borrower, flow.bucket);
    CodelFlow before = null;
    for (CodelFlow at = chains[chain]; at != null && at != flow; at = at.nextInTable) {
      before = at;
    }
    if (before == null) {
      chains[chain] = flow.nextInTable;
    } else {
      before.nextInTable = flow.nextInTable;
    }
    keep(flow);
  }

  private void keep(CodelFlow flow) {
    flow.borrower = null;
    flow.nextInTable = free;
    free = flow;
    freeFlows++;
  }

  private int chain(FlowTurns borrower, int bucket) {
    return (int) Hash.of(seed, borrower.serial, bucket) & (chains.length - 1);
  }
}
