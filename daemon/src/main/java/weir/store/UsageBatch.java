package weir.store;

import java.time.LocalDate;
import java.util.List;
import weir.plan.Account;

/**
 * Usage to add in one transaction. It is added once, however often it is written.
 *
 * @param number from 1, and higher for each batch of one {@link UsageStore}
 * @param slot the {@link Samples#slot five minutes} in which it was closed
 */
public record UsageBatch(long number, long slot, List<Entry> entries) {
  /** The slot of an entry whose member keeps no samples. */
  public static final long NOT_SAMPLED = -1;

  /** What one member was sent within one day and, if it is sampled, one slot. */
  public record Entry(
      Account account, boolean isGroup, LocalDate day, long slot, long downBytes, long upBytes) {}
}
