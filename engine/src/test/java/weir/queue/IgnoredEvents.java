package weir.queue;

import weir.frame.DropReason;

/** For tests that judge a queue by what leaves it. */
final class IgnoredEvents implements QueueEvents {
  @Override
  public void onRefused(int session, DropReason reason) {}

  @Override
  public void onDropped(int session, int costBytes, DropReason reason) {}

  @Override
  public void onMarked(int session) {}

  @Override
  public void onWindow(int session, boolean isViolated) {}

  @Override
  public void onMandatoryLate(int session) {}
}
