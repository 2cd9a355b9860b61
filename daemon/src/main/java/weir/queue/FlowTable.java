package weir.queue;

import org.jspecify.annotations.Nullable;
import weir.frame.Hash;

/** Lends {@link Flow}s to the sessions of one direction while they have several backlogged. */
public final class FlowTable {
  private final @Nullable Flow[] chains;
  private final long seed;
  private @Nullable Flow free;

  public FlowTable(int flows, long seed) {
    this.seed = seed;
    chains = new Flow[2 * Integer.highestOneBit(flows)];
    for (int i = 0; i < flows; i++) {
      keep(new Flow());
    }
  }

  public long seed() {
    return seed;
  }

  @Nullable Flow find(long key) {
    Flow flow = chains[chain(key)];
    while (flow != null && flow.key != key) {
      flow = flow.nextInTable;
    }
    return flow;
  }

  /** Returns null when all are lent. */
  @Nullable Flow lend(long key) {
    Flow flow = free;
    if (flow != null) {
      free = flow.nextInTable;
      flow.nextInTable = chains[chain(key)];
      chains[chain(key)] = flow;
    }
    return flow;
  }

  void takeBack(Flow flow) {
    int chain = chain(flow.key);
    Flow before = null;
    for (Flow at = chains[chain]; at != null && at != flow; at = at.nextInTable) {
      before = at;
    }
    if (before == null) {
      chains[chain] = flow.nextInTable;
    } else {
      before.nextInTable = flow.nextInTable;
    }
    keep(flow);
  }

  private void keep(Flow flow) {
    flow.nextInTable = free;
    free = flow;
  }

  private int chain(long key) {
    return (int) Hash.of(seed, key, 0) & (chains.length - 1);
  }
}
