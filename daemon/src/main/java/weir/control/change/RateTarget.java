package weir.control.change;

/** Whose rates a {@link Layer} replaces. */
public sealed interface RateTarget {
  /** A group or a session. Text that names neither may be the IP or MAC address of a host. */
  record Member(String name) implements RateTarget {}

  /** Each host of a per-host session. */
  record HostsOf(String session) implements RateTarget {}

  /** One host of a session. */
  record Host(String session, weir.classify.Host host) implements RateTarget {}

  /** The link, whose cap is its rate. */
  record WholeLink() implements RateTarget {}
}
