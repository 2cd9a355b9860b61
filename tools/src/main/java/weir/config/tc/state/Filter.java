package weir.config.tc.state;

import org.jspecify.annotations.Nullable;
import weir.policy.Origin;

/** One filter, filled in word by word as its command is read. */
public final class Filter {
  public static final int NONE = -1;

  public final Origin origin;
  FilterCondition condition = FilterCondition.ALWAYS;
  public int classId = NONE;
  public long policeBps;
  public @Nullable String redirectDevice;

  /** The u32 table to go on in, and the word of the packet that picks its bucket. */
  int linkedTable = NONE;

  long hashMask;
  int hashOffset;

  Filter(Origin origin) {
    this.origin = origin;
  }

  void require(int offset, MaskedField bits) {
    condition = condition.and(offset, bits);
  }

  void requireForeign(String clause) {
    condition = condition.andForeign(clause);
  }

  /** Whether a packet that fits stops here. */
  boolean isFinal() {
    return classId != NONE || policeBps > 0 || redirectDevice != null;
  }
}
