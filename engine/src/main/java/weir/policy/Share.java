package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/** What a session or group may claim of its parent. A minimum of zero means that none was set. */
public record Share(Rates min, Rates max, int weight, @Nullable BurstCap burst) {
  public static final Share DEFAULT = new Share(Rates.ZERO, Rates.UNLIMITED, 1);

  public Share(Rates min, Rates max, int weight) {
    this(min, max, weight, null);
  }

  @API(status = INTERNAL)
  public Share withBurst(@Nullable BurstCap newBurst) {
    return new Share(min, max, weight, newBurst);
  }
}
