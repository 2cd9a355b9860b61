package weir.schedule.tree;

import org.jspecify.annotations.Nullable;

/**
 * A session or a group, as one of its parent's children. Each discipline adds its own fields. A
 * session has one only on loan: see {@link NodePool}.
 */
public abstract class SchedulerNode {
  /** Has nothing that it could send, whatever its own cap says. */
  public static final byte IDLE = 0;

  /** Competes with its siblings. */
  public static final byte READY = 1;

  /** Could send, but waits for a timer. */
  public static final byte PARKED = 2;

  /** The most lead or lag that a node carries over a reload. */
  static final int DRIFT_FRAMES = 4;

  public int id;
  public @Nullable CapClock capClock;
  public byte state = IDLE;

  /** Which of the scheduler's trees its rates are from. It picks up new ones when it is served. */
  public int version;

  /** Its place in the list that holds it: of lent nodes, or of groups. */
  int listIndex;

  /** Was competing before a reload, and so keeps its place when its frames are announced again. */
  public boolean isResuming;

  /** When its next frame would start, were it served at exactly its share. The papers' S. */
  public long startTag;

  /** How far a full frame moves the tag. */
  public long frameTicks = 1;

  private long tagRemainder;

  /** Its lead when it last left. A lead only shrinks while the node is away. */
  private long partingLeadTicks = -1;

  /** Whether the scheduler can forget it, at the cost of no more than its lead. */
  protected abstract boolean isAtRest();

  /** Forgets the session that it was lent to before. */
  protected void reset() {
    isResuming = false;
    partingLeadTicks = -1;
  }

  public final long capOpensNanos() {
    return capClock == null ? 0 : capClock.opensNanos();
  }

  /** Reads a field in each of its cache lines. */
  protected long fetch() {
    return id + partingLeadTicks;
  }

  /** The most lead that the node takes over from a predecessor. */
  protected long maxLeadTicks() {
    return DRIFT_FRAMES * frameTicks;
  }

  /** For tags in nanoseconds. Like a {@link ByteClock}, it keeps the remainder. */
  public final void advanceTag(int costBytes, long rateBps) {
    long scaled = costBytes * ByteClock.BYTE_NANOS + tagRemainder;
    long ticks = scaled / rateBps;
    tagRemainder = scaled - ticks * rateBps;
    startTag += ticks;
  }

  protected final void setTag(long tag) {
    startTag = tag;
    tagRemainder = 0;
  }

  final void part(long clock) {
    partingLeadTicks = Math.max(0, startTag - clock);
  }

  /** Starts to compete: time away earns no credit and clears no debt. */
  public final void rejoin(long clock) {
    if (!keepsTag(clock, isResuming)) {
      setTag(clock);
    }
    isResuming = false;
  }

  /** How far ahead of its share the node is, in full frames; negative if it is behind. */
  public final double leadFrames(long clock, boolean isCompeting) {
    return isCompeting || keepsTag(clock, false) ? (double) (startTag - clock) / frameTicks : 0;
  }

  /** Gives it a lead or lag, against another clock or at another rate than it was measured. */
  public final void inheritLead(double leadFrames, boolean wasCompeting, long clock) {
    long leadTicks = Math.round(Math.max(leadFrames, -DRIFT_FRAMES) * frameTicks);
    setTag(clock + Math.min(leadTicks, maxLeadTicks()));
    part(clock);
    isResuming = wasCompeting;
  }

  /** A tag that seems to have gained is an old one that the clock has lapped. */
  private boolean keepsTag(long clock, boolean mayLag) {
    long leadTicks = startTag - clock;
    return leadTicks <= partingLeadTicks && leadTicks >= (mayLag ? -DRIFT_FRAMES * frameTicks : 0);
  }
}
