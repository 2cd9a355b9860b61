package weir.schedule.tree;

import weir.schedule.order.Steps;

/** What a discipline keeps for one group: the order of its ready children, and their clock. */
public abstract class Level extends VirtualTime {
  protected Level() {}

  Level(long startTicks) {
    super(startTicks);
  }

  /** Allocates room for so many children to be ready at once. */
  protected abstract void reserve(int children, Steps steps);

  /** For the link: a frame that took no turn may have held it while the ready children came. */
  void onPassed(int costBytes) {}

  /** Brings the clock up to date with the last frame sent. */
  public void finishSending() {}
}
