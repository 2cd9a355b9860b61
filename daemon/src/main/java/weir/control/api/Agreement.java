package weir.control.api;

import java.util.function.Supplier;

/** How the nodes of a fleet agree on their writes. */
public interface Agreement {
  /** A write that this node has found valid, and what to answer once it holds. */
  record Proposal<T>(SharedWrite write, T answer) {}

  /**
   * Brings this node up to date, has the write judged, and puts it in force on all nodes. If
   * another node's write came between, it is judged again.
   */
  <T> T agreeOn(Supplier<Proposal<T>> judge);

  /** Brings this node up to date if it can, so that a client reads what it wrote to another. */
  void refresh();
}
