package weir.policy;

import static org.apiguardian.api.API.Status.INTERNAL;

import org.apiguardian.api.API;

/** The parts of a {@link Share} that something sets. The others are {@link #UNSET}. */
@API(status = INTERNAL)
public record ShareChange(Rates min, Rates max, int weight) {
  public static final int UNSET = -1;
  public static final Rates NO_RATES = Rates.both(UNSET);
  public static final ShareChange NONE = new ShareChange(NO_RATES, NO_RATES, UNSET);

  public static ShareChange ofMax(Rates max) {
    return new ShareChange(NO_RATES, max, UNSET);
  }

  public Share applyTo(Share share) {
    if (equals(NONE)) {
      return share;
    }
    return new Share(
        over(min, share.min()),
        over(max, share.max()),
        weight == UNSET ? share.weight() : weight,
        share.burst());
  }

  /** To slow a member down, the operator need not also take its minimum away. */
  public static Share withMinWithinMax(Share share) {
    return new ShareChange(lower(share.min(), share.max()), NO_RATES, UNSET).applyTo(share);
  }

  /** In each direction. */
  public static Rates lower(Rates a, Rates b) {
    return new Rates(Math.min(a.downBps(), b.downBps()), Math.min(a.upBps(), b.upBps()));
  }

  /** The rates that are set, and the others from {@code base}. */
  public static Rates over(Rates set, Rates base) {
    return new Rates(
        set.downBps() == UNSET ? base.downBps() : set.downBps(),
        set.upBps() == UNSET ? base.upBps() : set.upBps());
  }
}
