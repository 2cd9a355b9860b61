package weir.observe;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;
import weir.policy.BadInputException;

/**
 * Which members to list.
 *
 * @param text part of a name or label in any letter case, or an address; empty for all
 * @param within a group or per-host session that they must be below
 */
public record Query(String text, @Nullable String within, Sort sort, int limit) {
  @API(status = INTERNAL)
  public static final int MAX_LIMIT = 1_000;

  public Query {
    if (limit < 1 || limit > MAX_LIMIT) {
      throw new BadInputException("limit is " + limit + ", but must be from 1 to " + MAX_LIMIT);
    }
  }

  /** Names ascend, and figures descend. Equals keep the order of the configuration. */
  public enum Sort {
    RATE,
    DOWN,
    UP,
    DELAY,
    DROPS,
    NAME
  }
}
