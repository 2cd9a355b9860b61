package weir.store;

import com.fasterxml.jackson.annotation.JsonFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;
import weir.policy.BadInputException;

/**
 * Some of a part's rows on their way to another node. They are totals and not increments, so a page
 * that comes twice, late or by another way adds nothing twice.
 *
 * @param next where the next page starts; 0 after the last
 */
public record UsagePage(UsagePart part, List<Counts> rows, long next) {
  /** More than a day at any rate that Weir takes. Thousands of them still add up in a long. */
  private static final long MAX_BYTES = 1L << 52;

  public UsagePage {
    if (part == null || rows == null) {
      throw new BadInputException("a page of usage lacks its part or its rows");
    }
    rows = List.copyOf(rows);
  }

  /**
   * One member's totals.
   *
   * @param earlierSamples null if it has none, or the asker has them
   */
  @JsonFormat(shape = JsonFormat.Shape.ARRAY)
  @SuppressWarnings("ArrayRecordComponent") // Rows are never compared.
  public record Counts(
      String name,
      String host,
      boolean isGroup,
      long version,
      long downBytes,
      long upBytes,
      @Nullable Sample lastSample,
      byte @Nullable [] earlierSamples) {
    public Counts {
      if (name == null || host == null) {
        throw new BadInputException("a row of usage lacks its name");
      }
      requireBytes(downBytes, upBytes);
    }
  }

  /** The bytes of one {@link Samples#slot}. */
  @JsonFormat(shape = JsonFormat.Shape.ARRAY)
  public record Sample(long slot, long downBytes, long upBytes) {
    public Sample {
      requireBytes(downBytes, upBytes);
    }
  }

  private static void requireBytes(long downBytes, long upBytes) {
    if (Math.min(downBytes, upBytes) < 0 || Math.max(downBytes, upBytes) > MAX_BYTES) {
      throw new BadInputException("a row of usage has more or fewer bytes than a day can have");
    }
  }
}
