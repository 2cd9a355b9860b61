package weir.bench;

import java.util.Locale;

/** What carries frames across the middle. */
enum DeviceUnderTest {
  /** A kernel bridge that shapes nothing. */
  BRIDGE,
  /** That bridge, with {@link Htb} on the port that the load leaves by. */
  HTB,
  /** Weir in that bridge, with its defaults: AF_PACKET, fq-codel and metrics. */
  WEIR,
  /** The same over {@code xdp:} ports. */
  XDP;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
