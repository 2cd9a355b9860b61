package weir.schedule.tree;

/** A group's progress through its children's tags. The papers call it V. */
public class VirtualTime {
  /** Just short of wrapping, so that every run and every test crosses the wrap. */
  public static final long START = Long.MAX_VALUE - (1L << 22);

  public long ticks;
  private long latestTag;

  public VirtualTime() {
    this(START);
  }

  VirtualTime(long startTicks) {
    ticks = startTicks;
    latestTag = startTicks;
  }

  public static long later(long tag, long otherTag) {
    return tag - otherTag > 0 ? tag : otherTag;
  }

  /** Moves up to the tag, if that is ahead. */
  public final void reach(long tag) {
    ticks = later(ticks, tag);
  }

  /** Notes a tag that a child has been given. */
  public final void note(long tag) {
    latestTag = later(later(latestTag, ticks), tag);
  }

  /** For when nobody waits: a child that went ahead has then delayed no one, and owes nothing. */
  public final void forgiveLeads() {
    reach(latestTag);
  }
}
