package weir.policy;

/** The stated limits. Input past one of them is refused. */
public final class Limits {
  /** Configured sessions. The places kept for per-host sessions have the same limit. */
  public static final int MAX_SESSIONS = 1_000_000;

  public static final int MAX_GROUP_DEPTH = 8;
  public static final int MAX_WEIGHT = 1_000_000;
  public static final long MIN_RATE_BPS = 1_000;
  public static final long MAX_RATE_BPS = 400_000_000_000L;
  public static final int MAX_NAME_BYTES = 256;
  public static final int MAX_FILE_BYTES = 256 << 20;

  /** A change to one match rule indexes them all anew. */
  public static final int MAX_MATCH_RULES = 65_536;

  private Limits() {}
}
