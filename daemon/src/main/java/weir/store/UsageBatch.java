package weir.store;

import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import weir.plan.Account;

/**
 * Usage to add in one transaction. It is added once, however often it is written.
 *
 * @param number from 1, and higher for each batch of one {@link UsageStore}
 */
public record UsageBatch(long number, Instant closedAt, List<Entry> entries) {
  /** The slot of an entry whose member keeps no samples. */
  public static final long NOT_SAMPLED = -1;

  /** What one member was sent within one day and, if it is sampled, one {@link Samples#slot}. */
  public record Entry(
      Account account, boolean isGroup, LocalDate day, long slot, long downBytes, long upBytes) {}
}
