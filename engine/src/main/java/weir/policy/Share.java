package weir.policy;

/** What a session or group may claim of its parent. A minimum of zero means that none was set. */
public record Share(Rates min, Rates max, int weight) {
  public static final Share DEFAULT = new Share(Rates.ZERO, Rates.UNLIMITED, 1);
}
