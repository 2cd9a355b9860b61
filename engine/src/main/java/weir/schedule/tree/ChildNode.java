package weir.schedule.tree;

/** A node of a {@link HierarchicalScheduler}, with its place in the tree. */
public class ChildNode extends SchedulerNode {
  public int parent;
  public boolean isSession;

  /** Queued bytes for a session, ready children for a group. */
  public long work;

  @Override
  protected final boolean isAtRest() {
    return work == 0;
  }
}
