package weir.store;

import java.time.LocalDate;
import weir.policy.BadInputException;

/**
 * What one run of one daemon counted on one day, as far as some store has it.
 *
 * @param day from 1970
 * @param node the daemon's name in its fleet; empty if it was in none
 * @param version it grows with the counts
 * @param isLast whether its node stopped cleanly after this version
 */
public record UsagePart(
    long day, String run, String node, long version, long savedMillis, boolean isLast) {
  private static final long LAST_DAY = LocalDate.of(9999, 12, 31).toEpochDay();

  public UsagePart {
    if (day < 0 || day > LAST_DAY || run == null || node == null || version < 0) {
      throw new BadInputException("a part of usage lacks its day, run, node or version");
    }
  }

  /** What two versions of a part have in common. */
  public record Id(long day, String run) {}

  public Id id() {
    return new Id(day, run);
  }
}
